import pytest

from tests.compatibility import interface


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    """A copy of the release's folder under tests/stored, with its result folders beside it."""
    return interface.working_copy(tmp_path_factory.mktemp("release"))
