"""A review's headline figures on the terminal."""

from pathlib import Path

from jutaek.cli.output import print_json, print_lines, print_table, warn
from jutaek.messages import tr
from jutaek.reports.export.identifying import identifying_warnings
from jutaek.reports.results import Results


def show_results(results: Results, out: Path, as_json: bool) -> None:
    warn([*results.warnings, *identifying_warnings(results)])
    if as_json:
        print_json(results.to_dict())
        return
    review, headline = results.review, results.headline
    programme = review.spec.basis.programme

    def money(amount: float) -> str:
        return f"{amount:,.0f} {programme.currency}"

    def shown(value: float | None, form: str, denominator: str) -> str:
        return (
            tr("none: {denominator} is not above 0", denominator=denominator)
            if value is None
            else format(value, form)
        )

    rows: list[tuple[str, str]] = [
        (tr("Loans in force"), f"{results.loans['count'].sum():,.0f}"),
        (tr("Guarantee balance"), money(headline.guarantee_balance)),
        (tr("Capital resources"), money(headline.capital_resources)),
        (tr("NPV"), money(headline.npv)),
    ]
    if spread := results.distribution:
        error = spread.standard_error
        rows += [
            (
                tr("Economic value, mean of {count:,} paths", count=len(spread.paths)),
                money(spread.mean),
            ),
            ("  " + tr("standard error"), tr("too few paths") if error is None else money(error)),
            ("  " + tr("1st percentile"), money(spread.percentiles["1"])),
            ("  " + tr("on the base case"), money(results.base.economic_value)),
        ]
    else:
        rows.append((tr("Economic value, base case"), money(headline.economic_value)))
    rows.append((tr("Capital ratio"), shown(headline.capital_ratio, ".2%", tr("the balance"))))
    if programme.legal_multiples:
        rows += [
            (
                tr("Operating multiple (운용배수)"),
                shown(headline.operating_multiple, ".2f", tr("capital")),
            ),
            (tr("Strict multiple"), shown(headline.strict_multiple, ".2f", tr("base capital"))),
        ]
    for limit in results.limits.itertuples():
        verdict = tr("BREACHED") if limit.breached else tr("met")
        rows.append((_limit_label(limit.name, limit.limit), verdict))

    if review.synthetic:
        print_lines(tr("SYNTHETIC LOANS: these figures describe no real fund."))
    print_table(
        tr(
            "{programme} at {date}",
            programme=programme.name.upper(),
            date=review.config.valuation_date,
        ),
        ("", ""),
        rows,
    )
    print_lines(
        tr(
            "Reports: {english} and {korean}, with briefs and workbooks beside.",
            english=out / "review.en.html",
            korean=out / "review.ko.html",
        )
    )


def _limit_label(name: str, limit: float) -> str:
    labels = {
        "law": tr("Operating multiple within the law's {limit:g}", limit=limit),
        "decree": tr("Operating multiple within the decree's {limit:g}", limit=limit),
        "appropriate": tr("Operating multiple within the appropriate {limit:g}", limit=limit),
        "capital_ratio": tr("Capital ratio of at least {limit:.2%}", limit=limit),
        "economic_value": tr("Economic value not below zero"),
    }
    return labels.get(name) or tr(
        "Operating multiple within the {name}'s {limit:g}", name=name, limit=limit
    )
