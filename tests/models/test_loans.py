"""The loan schema, and the core's ignorance of any programme."""

import re
from pathlib import Path

import pytest

import jutaek
from docs import loan_tape
from jutaek.models import loans as core
from jutaek.projection.book import Book
from tests.support import EXAMPLE, spec_of


@pytest.mark.parametrize("name", ["undrawn_line", "upfront_fee", "refund_years", "margin"])
def test_a_misspelt_column_is_an_error_and_never_a_zero(name):
    spec = spec_of(EXAMPLE)
    misspelt = spec.loans.rename(columns={name: name + "s"})
    with pytest.raises(core.SchemaError, match=rf"lack \['{name}'\].*undeclared \['{name}s'\]"):
        spec.basis.programme.loan_schema.conform(misspelt, "in_force")
    with pytest.raises(KeyError, match=name):
        Book.of(spec.basis, misspelt)


def test_a_schema_cannot_leave_out_what_every_loan_has():
    with pytest.raises(core.SchemaError, match="needs house_value, balance"):
        core.LoanSchema(core.BORROWERS)


def test_the_cores_code_and_wording_name_no_programme():
    """import-linter holds the imports. This holds the strings, the columns and the comments."""
    package = Path(jutaek.__file__).parent
    layers = ("archive", "fitting", "inputs", "models", "projection", "reports", "templates")
    files = [
        p
        for layer in layers
        for p in (package / layer).rglob("*")
        if p.suffix in (".py", ".toml", ".html")
    ]
    own = re.compile(r"khfc|hecm|\bFHA\b|max_claim|note_rate|assignment_|preferential", re.I)
    assert [p.name for p in files if own.search(p.read_text(encoding="utf-8"))] == []


def test_the_manuals_tables_are_those_of_the_schema():
    page = loan_tape.PAGE.read_text(encoding="utf-8")
    assert page.count("| `loan_id` |") == 2
    assert loan_tape.with_tables(page) == page, "Run `make docs`."
