import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest

from jutaek.cli import main

ROOT = Path(__file__).parents[1]
# Whatever the developer's locale. It is set here so that subprocesses have it too.
os.environ["JUTAEK_LANG"] = "en"


@pytest.fixture(scope="session")
def public_data():
    """The folder of public files, which lies beside the checkout and is not part of it."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def published():
    """The folder of published figures."""
    return ROOT / "validation" / "published"


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run the command in this process: cli("quote", "--age", 70).json."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def example(tmp_path):
    """The review file of a copy of the worked example, which a test may change."""
    return shutil.copytree(ROOT / "tests" / "worked_example", tmp_path / "example") / "review.toml"


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The review file of a small sample with every feature on. Tests must leave it as it is."""
    from jutaek.sample import write_sample

    return write_sample(tmp_path_factory.mktemp("sample"), "khfc", loans=120, seed=3)


@pytest.fixture(scope="session")
def engine():
    from jutaek.projection.execution.engine import Engine
    from jutaek.projection.execution.workers import start_workers

    with start_workers(2) as workers:
        yield Engine(workers)


@pytest.fixture(scope="session")
def program():
    """The path of an installed program. Without it a test skips, except in CI, where it fails."""

    def find(*names):
        if path := next(filter(None, map(shutil.which, names)), None):
            return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")

    return find
