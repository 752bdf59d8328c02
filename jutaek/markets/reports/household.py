"""A household's valuations as JSON and as tables."""

from dataclasses import asdict
from typing import Any

from jutaek.markets.inputs.household import JoiningCase
from jutaek.markets.models.joining import Joining
from jutaek.markets.reports.tables import TextTable, shown
from jutaek.messages import tr
from jutaek.reports.results import plain

_NOTABLE = 0.005  # an age at which fewer join is shown only every fifth year


def joining_json(joining: Joining, case: JoiningCase) -> dict[str, Any]:
    document: dict[str, Any] = plain(joining)
    return document | asdict(case.simulation) | {"basis": list(case.basis)}


def joining_tables(joining: Joining, case: JoiningCase) -> list[TextTable]:
    household = case.household
    rows: list[tuple[str, ...]] = [
        (tr("Value of being free to join"), shown(joining.option_value, ",.0f")),
        ("  " + tr("standard error"), shown(joining.standard_error, ",.0f")),
        (
            "  " + tr("share of the house"),
            shown(joining.option_value / household.house_value, ".2%"),
        ),
        (tr("Monthly payment on joining now"), shown(joining.monthly_payment_now, ",.0f")),
        (tr("Value of joining now"), shown(joining.value_of_joining_now, ",.0f")),
        (tr("Value of waiting"), shown(joining.value_of_waiting, ",.0f")),
        (tr("Best age, if chosen today"), shown(joining.best_fixed_age, ".0f")),
        ("  " + tr("its value"), shown(joining.best_fixed_value, ",.0f")),
        (tr("Chance of ever joining"), shown(joining.chance_of_joining, ".1%")),
        (tr("Mean age at joining"), shown(joining.mean_age_at_joining, ".1f")),
        (tr("On this basis"), _verdict(joining)),
    ]
    ages: list[tuple[str, ...]] = [
        (str(age), f"{alive:.1%}", f"{chance:.1%}", shown(fixed, ",.0f"))
        for age, alive, chance, fixed in joining.by_age.itertuples(index=False)
        if chance >= _NOTABLE or age == household.age or (age % 5 == 0 and age <= 100)
    ]
    title = tr(
        "The option to join at {age}, on a house of {house_value:,.0f} won",
        age=household.age,
        house_value=household.house_value,
    )
    headers = (tr("Age"), tr("Alive"), tr("Joins at this age"), tr("Value if fixed today"))
    return [TextTable(title, ("", ""), rows), TextTable(tr("When joining is best"), headers, ages)]


def _verdict(joining: Joining) -> str:
    if joining.join_now:
        return tr("join now")
    return tr("wait") if joining.chance_of_joining else tr("joining never gains")
