from dataclasses import replace

import pandas as pd
import pytest

from jutaek import Contract, InputError, payment_table, pricing_basis, quote
from jutaek.inputs.dated_terms import month
from jutaek.programmes.khfc.pricing.tariff import Tariff
from jutaek.programmes.khfc.pricing.terms_reader import load_terms

LOAN = Contract(70, 3e8)
OWN_TABLE = """format = 1
[[table]]
name = "Mine"
house_type = "officetel"
from = "2027-03"
until = "2028-02"
status = "assumed"
source = "A test"
house_values = [100_000_000]
[table.payments]
70 = [200000]
"""


@pytest.mark.parametrize("house_type", ["senior_welfare", "officetel"])
def test_every_published_cell_is_quoted_exactly(published, house_type):
    cells = pd.read_csv(published / "khfc_payments_by_house_type.csv")
    cells = cells[cells["house_type"] == house_type].pivot(
        index="age", columns="house_value", values="monthly_payment"
    )
    grid = payment_table(LOAN, cells.index, cells.columns, "2026-03", house_type=house_type)
    assert [[q.monthly_payment for q in row] for row in grid.quotes] == cells.to_numpy().tolist()
    assert not any(q.estimate for row in grid.quotes for q in row)


def test_a_date_with_no_table_takes_the_nearest_ratio():
    estimate = quote(LOAN, "2024-03", house_type="officetel")
    assert estimate.monthly_payment == pytest.approx(3 * 295_630 * 746 / 923, rel=1e-3)
    assert (estimate.method, estimate.estimate) == ("house_type_ratio", True)
    assert "not checked" in estimate.notes[0]


def test_hidden_rows_are_reached_from_the_youngest_three():
    schedule = load_terms()
    tables = [
        t if t.house_type == "general" else replace(t, ages=t.ages[:3], payments=t.payments[:3])
        for t in schedule.tables
    ]
    tariff = Tariff(replace(schedule, tables=tuple(tables)))
    for house_type, published in (("senior_welfare", 2_172_000), ("officetel", 2_090_000)):
        rate = tariff.limit(month("2026-03"), 80, house_type).rate
        assert 5e8 * rate == pytest.approx(published, rel=0.01)


def test_a_users_table_changes_its_own_type_alone(tmp_path):
    path = tmp_path / "terms.toml"
    path.write_text(OWN_TABLE, encoding="utf-8")
    own = quote(LOAN, "2027-06", terms=path, house_type="officetel")
    assert (own.monthly_payment, own.table) == (pytest.approx(600_000), "Mine")
    assert quote(LOAN, "2027-06", terms=path) == quote(LOAN, "2027-06")
    path.write_text(OWN_TABLE.replace("name =", 'product = "preferential"\nname ='), "utf-8")
    with pytest.raises(InputError, match="one uplift for every house type"):
        load_terms(path)


def test_a_misspelt_type_and_a_fair_payment_are_refused():
    with pytest.raises(InputError, match="Did you mean officetel"):
        quote(LOAN, "2026-03", house_type="oficetel")
    with pytest.raises(InputError, match="follows its basis"):
        quote(LOAN, "2026-03", house_type="officetel", basis=pricing_basis("2026-03"))
