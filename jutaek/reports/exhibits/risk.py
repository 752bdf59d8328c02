"""The distribution of economic value, the fans, and the studies that rerun the book."""

import numpy as np
import pandas as pd

from jutaek.projection.accounts.measures import ratio
from jutaek.projection.analyses.distribution import FAN_PERCENTILES, Distribution
from jutaek.reports.document.context import THIN_TAIL
from jutaek.reports.document.elements import (
    Cell,
    Chart,
    Column,
    Exhibit,
    Figure,
    Kind,
    Section,
    Shape,
    Table,
    Word,
    columns,
    listing,
    section,
    tabulate,
    total_of,
    word,
)
from jutaek.reports.exhibits.common import (
    DIAGNOSTICS,
    INTERVAL_COLUMNS,
    first_charted,
    named,
    verdict,
    with_interval,
)
from jutaek.reports.results import Results

_BINS = 30
_BEYOND = 0.25  # how far the histogram may reach below the 0.5th percentile, against its span above
_FANS = ("guarantee_balance", "claims", "shortfall", "cash")
_FLOWS = ("claims", "shortfall")
_PERCENTILES = ("1", "5", "25", "50", "75", "95", "99")
_PLAIN = (  # parameters that are no percentage
    *("house_price.momentum", "house_price.reversion", "short_rate.speed"),
    *("mortality.drift", "mortality.volatility", "correlations.house_rate"),
)


def build(results: Results) -> Section:
    spread = results.distribution
    on_paths = (_distribution(results, spread), _tails(spread), *_fans(spread)) if spread else ()
    studies = (
        _stresses,
        _sensitivities,
        _parameter_ranges,
        _risk_shares,
        _reverse_stress,
        _representative,
    )
    return section("risk", *on_paths, *(study(results) for study in studies))


def _distribution(results: Results, spread: Distribution) -> Exhibit:
    intervals = spread.percentile_intervals
    rows = [
        (word("mean"), spread.mean, spread.mean_interval),
        (word("standard_error_of_mean"), spread.standard_error, None),
        (word("base_case"), results.base.economic_value, None),
        (word("standard_deviation"), spread.standard_deviation, None),
        *(
            (word("nth_percentile", n=int(p)), spread.percentiles[p], intervals[p])
            for p in _PERCENTILES
        ),
        (word("chance_negative"), Figure(spread.chance_negative, Kind.PERCENT), None),
    ]
    frame = with_interval(pd.DataFrame(rows, columns=["item", "value", "interval"]), "interval")
    shown = (Column("item"), Column("value", Kind.MONEY), *INTERVAL_COLUMNS)
    values = spread.paths["economic_value"].to_numpy()
    # One extreme path would squeeze all the others into a few bars.
    low = spread.percentiles["0.5"]
    floor = low - _BEYOND * (values.max() - low)
    facts = {"below_chart": int((values < floor).sum()), "lowest": float(values.min())}
    values = np.maximum(values, floor)
    margin = max(1e-6 * np.abs(values).max(), 1.0)  # the paths may all be alike
    counts, edges = np.histogram(values, _BINS, (values.min() - margin, values.max() + margin))
    bins = tabulate(
        pd.DataFrame({"economic_value": (edges[1:] + edges[:-1]) / 2, "paths": counts}),
        (Column("economic_value", Kind.MONEY), Column("paths", Kind.COUNT)),
        title=word("chart_data"),
        on_page=(),
    )
    marks = ((word("mean_alone"), spread.mean), (word("base_case"), results.base.economic_value))
    title = Word("distribution.chart")
    chart = Chart(
        title, Shape.COLUMNS, "economic_value", ("paths",), table=1, marks=marks, unit_table=0
    )
    return Exhibit("distribution", (tabulate(frame, shown, strong=(0,)), bins), (chart,), facts)


def _from_the_mean(name: str) -> Column:
    return Column(name, Kind.MONEY, Word("tails.from_the_mean", {"name": name}))


def _tails(spread: Distribution) -> Exhibit:
    tails = spread.tails
    frame = tails.assign(
        paths_in_tail=[
            Word("tails.thin", {"paths": paths}, tone="bad") if paths < THIN_TAIL else paths
            for paths in tails["paths_in_tail"]
        ]
    )
    shown = (
        Column("level", Kind.PERCENT, word("confidence")),
        Column("percentile", Kind.MONEY),
        _from_the_mean("value_at_risk"),
        Column("tail_mean", Kind.MONEY),
        _from_the_mean("tail_loss"),
        Column("paths_in_tail", Kind.NUMBER),
    )
    measures = pd.concat(
        pd.DataFrame(
            {
                "level": tails["level"],
                "item": word(name),
                "value": tails[name],
                "interval": tails[interval],
            }
        )
        for name, interval in (("percentile", "interval"), ("tail_mean", "tail_mean_interval"))
    )
    intervals = tabulate(
        with_interval(measures, "interval"),
        (Column("item"), shown[0], Column("value", Kind.MONEY), *INTERVAL_COLUMNS),
        title=Word("tails.intervals"),
    )
    return Exhibit(
        "tails", (tabulate(frame, shown, deciding=("percentile", "tail_mean")), intervals)
    )


def _fans(spread: Distribution) -> list[Exhibit]:
    bands = tuple(Column(f"p{p}", Kind.MONEY, word("nth_percentile", n=p)) for p in FAN_PERCENTILES)
    shown = (Column("year", Kind.WHOLE), Column("mean", Kind.MONEY, word("mean_alone")), *bands)
    exhibits = []
    for book, fans in spread.fans.groupby("book", sort=False):
        tables, charts = [], []
        for place, measure in enumerate(_FANS):
            fan = fans[fans["measure"] == measure]
            fan = fan.iloc[1 if measure in _FLOWS else first_charted(fan["year"]) :]
            tables.append(tabulate(fan, shown, title=word(measure), on_page=()))
            series = tuple(band.name for band in bands)
            charts.append(
                Chart(
                    word(measure),
                    Shape.FAN,
                    "year",
                    series,
                    place,
                    ("mean",),
                    small=True,
                    unit_table=0,
                )
            )
        exhibits.append(Exhibit(f"{book}_fans", tuple(tables), tuple(charts)))
    return exhibits


def _representative(results: Results) -> Exhibit | None:
    found, balance = results.representative, results.headline.guarantee_balance
    if found is None:
        return None
    errors = [
        ("mean", found.mean_error, found.mean_bound),
        ("path", found.path_error, found.path_bound),
        ("stress", found.stress_error, found.stress_bound),
    ]
    stress = found.stress and (results.review.config.stresses[found.stress].label or found.stress)
    rows = tuple(
        (
            stress if name == "stress" else Word(f"representative.{name}"),
            error,
            ratio(error, balance),
            bound,
            verdict(abs(error) > bound, "met", "not_met"),
        )
        for name, error, bound in errors
        if error is not None and bound is not None
    )
    kinds = {"of": Kind.TEXT, "error": Kind.MONEY, "share": Kind.RATE, "bound": Kind.MONEY}
    shown = tuple(
        Column(name, kind, Word(f"representative.{name}"))
        for name, kind in (kinds | {"verdict": Kind.TEXT}).items()
    )
    return Exhibit(
        "representative",
        (Table(shown, rows, deciding=("verdict", "error", "bound")),),
        appendix=DIAGNOSTICS,
    )


def _stresses(results: Results) -> Exhibit | None:
    if results.stresses is None:
        return None
    stresses, stated = results.stresses, results.review.config.stresses
    frame = stresses.assign(
        stress=[stated[name].label or name for name in stresses["name"]],
        rates=[Word("stresses.moves", row) for row in stresses.to_dict("records")],
    )
    moves = stresses[["moves_rates", "moves_discounting", "moves_fund_return"]].to_numpy().any()
    shown = (
        Column("stress"),
        *columns(Kind.MONEY, "economic_value", "change"),
        *[Column("standard_error", Kind.MONEY)] * bool(results.distribution),
        Column("capital_ratio", Kind.PERCENT),
        Column("runs_out_year", Kind.WHOLE),
        *[Column("rates", label=word("what_moves"))] * bool(moves),
    )
    unstressed = results.headline.economic_value
    bars = Table(
        shown[:2],
        (
            (word("unstressed"), unstressed),
            *zip(frame["stress"], frame["economic_value"], strict=True),
        ),
        word("chart_data"),
        strong=(0,),
        on_page=(),
    )
    title, series = Word("stresses.chart"), ("economic_value",)
    chart = Chart(title, Shape.BARS, "stress", series, 1, reference=unstressed, unit_table=0)
    table = tabulate(frame, shown, deciding=("economic_value", "change", "capital_ratio"))
    return Exhibit("stresses", (table, bars), (chart,))


def _sensitivities(results: Results) -> Exhibit | None:
    if results.sensitivities is None:
        return None
    rows = results.sensitivities.to_dict("records")
    frame = results.sensitivities.assign(
        assumption=[Word("sensitivities.moved", row) for row in rows]
    )
    shown = (Column("assumption"), *columns(Kind.MONEY, "down", "up"))
    chart = Chart(Word("sensitivities.chart"), Shape.BARS, "assumption", ("down", "up"))
    return Exhibit("sensitivities", (tabulate(frame, shown, on_page=()),), (chart,))


def _risk_shares(results: Results) -> Exhibit | None:
    if results.risk_shares is None:
        return None
    drivers = results.risk_shares[results.risk_shares["driver"] != "interaction"]
    if drivers.empty:
        return None
    frame = drivers.assign(driver=named("drivers", drivers["driver"]))
    shown = (
        Column("driver"),
        Column("standard_deviation", Kind.MONEY, Word("risk_shares.alone")),
        Column("shapley_share", Kind.PERCENT, word("share_of_variance")),
        Column("effect_on_mean", Kind.MONEY),
    )
    whole = float(drivers["shapley_share"].sum()) or None
    total = total_of(frame, shown, standard_deviation=None, shapley_share=whole)
    return Exhibit(
        "risk_shares",
        (tabulate(frame, shown, total=total, deciding=("shapley_share", "effect_on_mean")),),
    )


def _parameter_ranges(results: Results) -> Exhibit | None:
    ranges = results.parameter_ranges
    if ranges is None:
        return None

    def figures(column: str) -> list[Figure]:
        return [
            Figure(None if pd.isna(value) else value, Kind.NUMBER if name in _PLAIN else Kind.RATE)
            for name, value in zip(ranges["name"], ranges[column], strict=True)
        ]

    frame = ranges.assign(
        parameter=named("parameter_ranges.names", ranges["name"]),
        estimate=figures("estimate"),
        value=figures("value"),
    )
    shown = (
        Column("parameter"),
        Column("estimate", Kind.NUMBER, Word("parameter_ranges.estimate")),
        Column("value", Kind.NUMBER, Word("parameter_ranges.value")),
        Column("economic_value", Kind.MONEY),
        Column("chance_negative", Kind.PERCENT),
        Column("value_at_risk", Kind.MONEY, Word("parameter_ranges.value_at_risk")),
    )
    deciding = ("economic_value", "value", "estimate")
    return Exhibit("parameter_ranges", (tabulate(frame, shown, strong=(0,), deciding=deciding),))


def _reverse_stress(results: Results) -> Exhibit | None:
    if results.reverse_stress is None:
        return None
    found = results.reverse_stress.astype(object)
    rows: list[tuple[Cell, Cell]] = [
        (Word(f"reverse_stress.names.{row['name']}"), Word("reverse_stress.size", row))
        for row in found.where(found.notna(), None).to_dict("records")
    ]
    return Exhibit("reverse_stress", (listing(rows),))
