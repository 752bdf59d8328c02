"""The overall finding, on results whose deciding figures are set by hand."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from jutaek.projection.accounts.measures import judge_limits, ratio
from jutaek.projection.analyses.settling import UnsettledMean
from jutaek.reports.adequacy import assess
from jutaek.reports.document.context import context_of
from jutaek.reports.document.wording import LANGUAGES, Wording
from jutaek.reports.exhibits import summary

BALANCE = 1e12


def constructed(results, *, capital=1e11, value=5e10, interval=None, events=None, cash=1.0):
    """A fund that stands still. `events` gives the first year of some (book, event) pairs."""
    spec, events = results.review.spec, events or {}
    headline = replace(
        results.headline,
        guarantee_balance=BALANCE,
        capital_resources=capital,
        economic_value=value,
        capital_ratio=value / BALANCE,
        operating_multiple=ratio(BALANCE, capital),
    )
    level = {"economic_value": value, "guarantee_balance": BALANCE, "cash": cash}
    years = [events.get(pair) for pair in results.milestones[["book", "event"]].itertuples(False)]
    spread = results.distribution and replace(
        results.distribution,
        mean=value,
        mean_interval=interval or (value - 1, value + 1),
        chance_negative=0.0,
        unsettled=None,
    )
    return replace(
        results,
        headline=headline,
        limits=judge_limits(headline, results.programme, spec.capital),
        fiscal_years=results.fiscal_years.assign(**level),
        closed_fiscal_years=results.closed_fiscal_years.assign(**level),
        milestones=results.milestones.assign(year=pd.array(years, "Int64"), chance=0.0),
        distribution=spread,
        standards=replace(results.standards, table=results.standards.table.assign(verdict="met")),
        accounts=replace(
            results.accounts, opening=results.accounts.opening.assign(by_rule=capital)
        ),
        stress_tests=None,
    )


def said(results):
    """The verdict and the points in English. Both languages must come out whole."""
    finding, context, texts = summary.build(results).finding, context_of(results), {}
    for language in LANGUAGES:
        translate = Wording(language, results.programme, context)
        texts[language] = [translate(finding.verdict), *(translate(t) for _, t in finding.points)]
        for text in texts[language]:
            assert text.endswith(".") and not re.search(
                r"None\b(?! of)|nan| [.,]|\([가는를]\)", text
            )
    return texts["en"][0], " ".join(texts["en"][1:])


@pytest.fixture
def khfc(reported):
    return reported("khfc").results


def test_a_sound_fund_is_adequate_to_the_end_of_the_long_view(khfc):
    verdict, points = said(constructed(khfc))
    assert (
        verdict == "Adequate today and through 2037, if the review’s assumptions hold on average."
    )
    assert "10.0× is within the legal limit of 30× (KHFC Act Enforcement Decree, Art" in points


@pytest.mark.parametrize(
    ("figures", "verdict", "words"),
    [
        ({"capital": 3e10}, "breach", "33.3× is above the legal limit of 30×"),
        ({"capital": 3.333e10}, "breach", "30.003× is above"),
        ({"capital": 2e10, "value": -1e9}, "breach", "legal limits, and is expected to fall ₩1.00"),
        ({"capital": -1e9}, "breach", "With no capital, the operating multiple counts as above"),
        ({"value": -2e9}, "deficit", "within its legal limits today, but is expected to fall ₩2"),
        ({"value": 1e9, "interval": (-1e9, 3e9)}, "undecided", "too few to tell"),
        ({"value": -1e9, "interval": (-3e9, 1e9)}, "undecided", "too few to tell"),
        ({"capital": 5e10}, "adequate", "But it misses a target that is not law."),
        ({"value": 1e10}, "adequate", "Not met, though not law: “Capital ratio of at least 2%”"),
        ({"events": {("open", "appropriate"): 2027}}, "adequate", "which is not law, in 2027"),
        ({"events": {("closed", "runs_out"): 2030}}, "adequate", "in 2030 with no new business"),
        ({"events": {("open", "runs_out"): 2025}, "cash": -1e9}, "adequate", "relies on borrowing"),
        (
            {"events": {("open", "decree"): 2033, ("open", "government_cover"): 2031}},
            "temporary",
            "only until 2031, when the government first covers a loss",
        ),
        (
            {"value": -2e9, "events": {("open", "decree"): 2028}},
            "deficit",
            "As projected, the multiple passes the decree's limit in 2028.",
        ),
    ],
)
def test_the_verdict_follows_the_figures(khfc, figures, verdict, words):
    results = constructed(khfc, **figures)
    assert assess(results).verdict == verdict
    assert words in " ".join(said(results))


def test_a_value_that_turns_negative_ends_adequacy(khfc):
    results = constructed(khfc)
    falling = results.fiscal_years.assign(economic_value=lambda t: 1e10 * (2030 - t["year"]))
    verdict, points = said(replace(results, fiscal_years=falling))
    assert "only until 2031, when economic value falls below zero" in verdict
    assert "The capital ratio falls below 2%, which is not law, in 2029" in points


@pytest.mark.parametrize(
    ("mean", "others", "verdict"),
    [(5e10, 6e10, "undecided"), (-5e10, 1e10, "undecided"), (-5e10, -1e10, "deficit")],
)
def test_an_unsettled_mean_decides_only_a_deficit(khfc, mean, others, verdict):
    results = constructed(khfc, value=mean)
    unsettled = UnsettledMean(extreme_paths=1, share_of_variance=0.9, mean_without_them=others)
    results = replace(results, distribution=replace(results.distribution, unsettled=unsettled))
    assert assess(results).verdict == verdict


def test_an_adequate_verdict_carries_its_chance_of_failing_and_its_stresses(khfc):
    results, tests = constructed(khfc), khfc.stress_tests
    changes = [0.0, -6e10, -7e10, 1e9] + [-1e9] * (len(tests.values) - 4)
    values = tests.values.assign(change=changes, economic_value=[5e10 + c for c in changes])
    results = replace(
        results,
        stress_tests=replace(tests, values=values),
        milestones=results.milestones.assign(chance=0.25),
    )
    verdict, points = said(results)
    assert verdict.endswith("on at least 25.0% of the paths and falls short under 2 stresses.")
    assert f"negative under 2 of the {len(changes) - 1} stresses on today’s loans" in points


def test_a_limit_met_only_on_the_stated_capital_says_so(khfc):
    results = constructed(khfc)
    opening = results.accounts.opening.assign(by_rule=2e10)
    _, points = said(replace(results, accounts=replace(results.accounts, opening=opening)))
    assert "would put capital at ₩20.0 billion, which would be a breach" in points


def test_the_key_assumptions_are_the_widest_with_their_values(khfc):
    rows = [
        ("sale_ratio", 0.05, True, -9e9, 8e9),
        ("short_rate", 0.01, False, 5e9, -7e9),
        ("payoffs", 0.25, True, 0.0, 0.0),
        ("house_growth", 0.01, False, -3e9, 2e9),
        ("mortality", 0.1, True, -1e9, 1e9),
    ]
    table = pd.DataFrame(rows, columns=["name", "step", "relative", "down", "up"])
    reverse = khfc.reverse_stress.assign(size=[0.2, float("nan")])
    _, points = said(replace(constructed(khfc), sensitivities=table, reverse_stress=reverse))
    assert (
        "Houses fetching 88% of their value: 5% less takes ₩9.00 billion off economic value. "
        "A short rate of 2.84%: 1 point more takes ₩7.00 billion off. "
        "House-price growth of 2.70% a year: 1 point less takes ₩3.00 billion off. "
        "Economic value would fall to zero if house prices were 20.0% lower."
    ) in points


def test_the_change_names_its_largest_steps(khfc):
    steps = pd.DataFrame(
        {"name": ["interest", "experience", "house_growth"], "change": [1e9, 2e9, -7e9]}
    )
    walk = replace(khfc.attribution, opening_value=9e9, closing_value=5e9, steps=steps)
    _, points = said(replace(khfc, attribution=walk))
    assert "fell by ₩4.00 billion, from ₩9.00 billion" in points
    assert re.search(r"growth” \(−₩7.00 billion\) and “Experience.*” \(\+₩2.00 billion\)", points)


def test_a_bare_review_says_what_it_cannot_tell(reported):
    verdict, points = said(constructed(reported("minimal").results))
    assert verdict.endswith("hold exactly, in every year. But it is not tested on random paths.")
    for absent in ("With no new business, on the base case", "No stress was run", "no previous"):
        assert absent in points
    assert "cannot say which assumptions matter most" in points


def test_only_a_programmes_legal_multiples_are_law(khfc, reported):
    hecm = constructed(reported("hecm").results, value=1e10)
    standings = [{e.name: e.standing for e in assess(each).limits} for each in (khfc, hecm)]
    assert standings == [
        {"appropriate": "own", "decree": "law", "law": "law", "capital_ratio": "own"}
        | {"economic_value": "solvency"},
        {"capital_ratio": "benchmark", "economic_value": "solvency"},
    ]
    assert "No limit in this review binds the fund in law." in said(hecm)[1]
    assert assess(replace(hecm, limits=hecm.limits.assign(limit=0.05))).limits[0].standing == "own"


def test_with_nothing_to_follow_the_finding_is_still_whole(reported):
    verdict, points = said(constructed(reported("hecm").results, value=-1e9, cash=-1e9))
    assert verdict.startswith("Not adequate: the fund is expected to fall $1.00 billion short")
    assert "opens with net borrowing of $1.00 billion" in points


def test_the_strict_multiple_never_stands_without_its_warning(reported):
    text = reported("khfc").text().rpartition("Appendix: glossary")[0]
    assert text.count("Strict multiple") == text.count("Strict multiple (no limit applies)") > 2
