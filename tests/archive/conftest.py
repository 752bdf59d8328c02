import pytest

from tests.compatibility.interface import working_copy


@pytest.fixture
def release(tmp_path):
    """A copy of release 0.1.0's review files, with the results that it wrote beside them."""
    return working_copy(tmp_path)
