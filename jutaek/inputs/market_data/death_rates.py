"""What a mortality file's numbers are: whose, of which quantity, and whether mortality at all."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from jutaek.errors import InputError, Problem
from jutaek.inputs.tabular.by_age import Item, record_columns, values_by_age
from jutaek.inputs.tabular.dimensions import parse_dimensions, plain_symbols
from jutaek.inputs.tabular.table import RawTable
from jutaek.inputs.tabular.xtbml import CONTENT_TYPE
from jutaek.messages import tr
from jutaek.models.assumptions.mortality import SEX_NAMES, SEXES

Q = Item(
    "q",
    "rate",
    ("qx", "사망확률", "death_probability", "probability_of_dying", "death_probability_a"),
)  # a: SSA's footnote mark
M = Item(
    "m", "rate", ("mx", "중앙사망률", "death_rate", "central_death_rate", "central_rate"), ("q",)
)
RATE = Item("rate", "rate", ("사망률", "mortality", "mortality_rate"), ("q", "m"))  # q or m
EXPECTANCY = Item("life_expectancy", "number", ("ex", "기대여명"))
# KOSIS's 사망자 and 정지인구 follow from q and a radix of 100,000, so they are not aliases.
DEATHS = Item("deaths", "number", ("관측사망자수",))
EXPOSURE = Item("exposure", "number", ("exposures", "연앙인구"))
ITEMS = (Q, M, RATE, EXPECTANCY, DEATHS, EXPOSURE)
RATES = (Q.name, M.name, RATE.name)
QUANTITY_NAMES = {"rates": tr("rates"), DEATHS.name: tr("deaths"), EXPOSURE.name: tr("exposure")}

PROBABILITY = re.compile(r"probabilit|\bqx?\b|사망 ?확률")
CENTRAL = re.compile(
    r"central[ _]?(death|mortality|rate)|\bmx\b|per .*person.year|중앙 ?사망[률율]"
)
# Demographers mean m by this, as the Human Mortality Database does. Life tables use it for q too.
DEATH_RATE = re.compile(r"death[ _]?rate|age.specific mortality|연령별 ?사망[률율]")
FORCE = re.compile(r"force of mortality|hazard|사력")
LIFE_TABLE = re.compile(r"life ?table|mortality table|생명표")
MORTALITY = re.compile(
    r"mortality|death|dying|\blife\b(?! expect)|\bcso\b|\bqx\b|\bmx\b|사망|생명표"
)
OTHER_RATES = re.compile(
    r"lapse|withdrawal|surrender|persistency|prepayment|termination|turnover|recovery|incidence"
    r"|disab|morbidity|marriage|fertility|birth rate|retirement rate|migration|life expectancy"
    r"|해[지약]|상환|발생|장해|출[산생]|혼인|퇴직[률율]|이동[률율]|기대 ?여명"
)
IMPROVEMENT = re.compile(r"improvement (scale|rate|factor)|projection scale|개선[률율]")
COUNTS = {
    DEATHS.name: re.compile(r"(^|, |number of )deaths\b|사망자 ?수"),
    EXPOSURE.name: re.compile(r"(^|, )exposures?\b|연앙 ?인구"),
}
PER = re.compile(r"\bper\b|명당")
COHORT = re.compile(r"\(cohort|cohort (life )?table|generation table|birth cohort|코호트")

ADULT_AGES = (40, 100)  # mortality rises through these ages in any population
SLOWEST_RISE = 0.01  # of log q, a year of age; assumed, as about 0.1 is usual


def mortality_cells(table: RawTable, items: list[Item], stored: bool = False) -> pd.DataFrame:
    """The `values_by_age` of men and of women. Rates are of item q, or m where they are central.

    `stored` is for a file in a stored result, which is warned of where it would be refused.
    """
    _check_content_type(table, stored)
    prefers_m = table.source.death_rates == "central" or M.name in table.source.columns
    if prefers_m and M in items:
        items = [replace(M, unless=()), replace(Q, unless=(M.name,)), *items[2:]]
    cells = _of_each_sex(table, values_by_age(table, items), stored)
    if cells["year"].nunique() > 1 and COHORT.search(_title(table, cells)):
        message = tr("The table is by year of birth, and not by calendar year.")
        refuse(table, Problem(message, tr("Supply period tables.")), stored)
    for called in cells["called"][cells["item"].isin(RATES)].unique():
        these = (cells["called"] == called) & cells["item"].isin(RATES)
        cells.loc[these, "item"] = _quantity(table, cells[these], stored)
    record_columns(table, cells)
    return cells


def refuse(table: RawTable, problem: Problem, stored: bool) -> None:
    if not stored:
        raise InputError(problem)
    table.warn(problem)


def titled_quantity(table: RawTable) -> str | None:
    """Whether the title says that the table holds rates, or deaths alone, or exposure alone."""
    title = plain_symbols(", ".join(table.titles))
    if any(words.search(title) for words in (PROBABILITY, CENTRAL, DEATH_RATE, LIFE_TABLE, PER)):
        return "rates"
    found = [name for name, words in COUNTS.items() if words.search(title)]
    return found[0] if len(found) == 1 else None


def _title(table: RawTable, cells: pd.DataFrame) -> str:
    return plain_symbols(", ".join([*table.titles, cells["series"].iloc[0]]))


def _check_content_type(table: RawTable, stored: bool) -> None:
    for title in table.titles:
        content = title.removeprefix(CONTENT_TYPE)
        if content != title and not MORTALITY.search(content.casefold()):
            message = tr(
                "The file's content type is {content}, which is not mortality.", content=content
            )
            refuse(table, Problem(message, tr("Supply a mortality table.")), stored)


def _of_each_sex(table: RawTable, cells: pd.DataFrame, stored: bool) -> pd.DataFrame:
    if not cells["sex"].isin(SEXES).any():
        cells = cells.assign(sex=_only_sex(table, cells["series"].iloc[0], stored))
    cells = table.keep(cells, cells["sex"].isin(SEXES), "total").copy()
    if cells["sex"].nunique() == 1:
        sex = SEX_NAMES[cells["sex"].iloc[0]]
        table.note(tr("The table is for {sex}s only.", sex=sex))
    return cells


def _only_sex(table: RawTable, series: str, stored: bool) -> str:
    """The sex of a table whose columns name none: by the setting, a title, or its own label."""
    tiers = ({parse_dimensions(line).sex for line in tier} for tier in (table.remarks, [series]))
    said = next((found.pop() for tier in tiers if len(found := tier & set(SEXES)) == 1), None)
    if said and table.source.sex and table.source.sex != said:
        message = tr(
            "The file says that it is for {stated}s, but was read for {read}s.",
            stated=SEX_NAMES[said],
            read=SEX_NAMES[table.source.sex],
        )
        table.warn(Problem(message, tr("Check that it is the right file.")))
    if sex := table.source.sex or said:
        return sex
    cure = tr('Head its columns male and female, or set sex = "male" or "female".')
    refuse(table, Problem(tr("The table does not say which sex it is for."), cure), stored)
    return "male"  # in a stored result only, where the letter m was once enough


def _quantity(table: RawTable, cells: pd.DataFrame, stored: bool) -> str:
    """q or m: by the setting, else the rates' own heading, else the title, else by assumption."""
    called, title = plain_symbols(cells["called"].iloc[0]), _title(table, cells)
    stated = table.source.death_rates or _kind_named(table, called.replace("_", " "))
    if called in M.spellings and not table.source.death_rates:
        stated = "central"
    if stated is None and (count := titled_quantity(table)) in COUNTS:
        cure = tr(
            "Give deaths and exposures together: jutaek fit mortality DEATHS --exposures FILE."
        )
        message = tr("The table holds {quantity}, not rates.", quantity=QUANTITY_NAMES[count])
        refuse(table, Problem(message, cure), stored)
    if not table.source.death_rates and table.reading.container != "xtbml":
        _check_title(table, title, stored)
    stated = stated or _kind_named(table, title)
    if stated == "central":
        table.note(
            tr("The rates are central death rates m, and were converted by q = 1 − exp(−m)."),
            code="central_rates",
        )
        return M.name
    if stated is None and table.reading.container != "xtbml":
        _state_assumption(table, called)
    return Q.name


def _kind_named(table: RawTable, text: str) -> str | None:
    if PROBABILITY.search(text) or text in Q.spellings:
        return None if CENTRAL.search(text) else "probability"
    demographic = table.reading.container != "xtbml" and not LIFE_TABLE.search(text)
    return "central" if CENTRAL.search(text) or (demographic and DEATH_RATE.search(text)) else None


def _check_title(table: RawTable, title: str, stored: bool) -> None:
    other = OTHER_RATES.search(title) if not MORTALITY.search(title) else None
    if not LIFE_TABLE.search(title) and (other := other or IMPROVEMENT.search(title)):
        message = tr(
            'The title speaks of "{word}", so the table is not of mortality.', word=other[0]
        )
        cure = tr('Supply a mortality table. If this is one, set death_rates = "probability".')
        refuse(table, Problem(message, cure), stored)


def _state_assumption(table: RawTable, called: str) -> None:
    message = tr(
        "The file does not say what its rates are, so they were taken for probabilities q."
    )
    cure = tr('If they are central rates m, set death_rates = "central".')
    remarks = plain_symbols(", ".join(table.remarks))
    if called in RATE.spellings or any(w.search(remarks) for w in (CENTRAL, DEATH_RATE, FORCE)):
        table.warn(Problem(message, cure + " " + tr('If not, set death_rates = "probability".')))
    else:
        table.note(message + " " + cure)


def check_rise_with_age(table: RawTable, rates: pd.DataFrame, stored: bool = False) -> None:
    """`rates` has sex, age and q. Level rates are only warned of, as worked examples use them."""
    adult = rates[rates["age"].between(*ADULT_AGES) & rates["q"].between(0, 1, "neither")]
    for sex, own in adult.groupby("sex"):
        by_age = np.log(own["q"]).groupby(own["age"]).mean()
        slope = np.polyfit(by_age.index, by_age, 1)[0] if len(by_age) >= 10 else np.inf
        if slope < SLOWEST_RISE:
            falls = slope < -1e-4
            message = tr(
                "The {sex} rates {trend} from age {first} to {last}, unlike mortality.",
                sex=SEX_NAMES[str(sex)],
                trend=tr("fall") if falls else tr("hardly rise"),
                first=by_age.index[0],
                last=by_age.index[-1],
            )
            cure = tr(
                "Supply death rates, and not survival probabilities or rates of another event."
            )
            refuse(table, Problem(message, cure), stored or not falls)
