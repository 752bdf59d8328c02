from itertools import count

import pytest

from jutaek.inputs.tabular.source import Source


@pytest.fixture
def file(tmp_path):
    """A source with these lines, which a slash between spaces separates."""
    numbers = count()

    def write(text, **settings):
        path = tmp_path / f"{next(numbers)}.csv"
        path.write_text(text.replace(" / ", "\n"), "utf-8")
        return Source(path=path, **settings)

    return write
