"""A quick run of the fuzzer, and proof that it notices a fault."""

import signal

import pytest

from jutaek.errors import InputError
from tests.fuzz import runner
from tests.fuzz.__main__ import main
from tests.fuzz.readers import Original


def test_every_input_ends_in_a_result_or_an_input_error():
    counts = {reader: max(share, 5) for reader, share in runner.SHARES.items()}
    tallies = list(runner.fuzz(counts, seed=0))
    assert [f"{each.name}\n{each.trace}" for tally in tallies for each in tally.failures] == []
    assert sum(tally.outcomes["refused"] for tally in tallies) > 20


def crash(text):
    raise KeyError(text)


def hang(text):
    while True:
        pass


def refuse_for_want_of_memory(text):
    try:
        raise MemoryError
    except MemoryError:
        raise InputError from None


@pytest.mark.parametrize("read", [crash, hang, refuse_for_want_of_memory])
def test_a_failing_input_is_saved(read, tmp_path, monkeypatch, capsys):
    if read is hang and not hasattr(signal, "setitimer"):
        pytest.skip("this platform has no cap on time")
    monkeypatch.setattr(runner, "CPU_SECONDS", 0.05 if read is hang else 5)
    monkeypatch.setattr(runner, "originals", lambda _: {"dates": [Original("2020-10", read)]})
    assert main(["--inputs", "1", "--reader", "dates", "--out", str(tmp_path)]) == 1
    assert "dates-0-0-cell.txt" in capsys.readouterr().out
    assert read.__name__ in (tmp_path / "dates-0-0-cell.txt.traceback").read_text(encoding="utf-8")
    assert (tmp_path / "dates-0-0-cell.txt").is_file()
