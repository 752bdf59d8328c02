"""Escape codes in a user's files are shown, and never obeyed."""

import json
import os
import re

import pytest

from jutaek.errors import InputError
from jutaek.review import check_review
from tests.support import tape_of, write_tape

CODES = "\x1b[2J\x9b31m\x07\u202e"
CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_in_a_header_an_id_and_a_file_name(cli, example, flags):
    name = "loans.csv" if os.name == "nt" else f"loans{CODES}.csv"
    tape = tape_of(example).assign(**{f"note{CODES}": 1})
    tape.loc[0, "loan_id"] = f"A{CODES}"
    write_tape(example, tape, name)
    named = ("--set", f"portfolio.loans={json.dumps(name)}", *flags)
    for outcome in (cli("check", example, *named), cli("trace", example, f"A{CODES}", *named)):
        assert outcome.status == 0, outcome.err
        assert not CONTROLS.search(outcome.out + outcome.err)
        assert r"\u001b[2J" in outcome.out
        assert not flags or json.dumps(CODES)[1:-1] in json.dumps(outcome.json)


def test_in_a_cell_that_an_error_quotes(cli, example):
    tape = tape_of(example)
    tape.loc[0, "sex"] = f"F{CODES}\nerror: forged"
    write_tape(example, tape)
    outcome = cli("check", example, "--json")
    assert outcome.status == 2 and r"\u001b[2J" in outcome.err
    assert not CONTROLS.search(outcome.out + outcome.err)
    assert "\nerror: forged" not in outcome.err
    with pytest.raises(InputError) as refusal:
        check_review(example)
    assert not CONTROLS.search(str(refusal.value))
