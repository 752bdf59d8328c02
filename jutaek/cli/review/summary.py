"""A review's headline figures on the terminal."""

from pathlib import Path

from jutaek.cli.output import print_json, print_table, warn
from jutaek.reports.export.identifying import identifying_warnings
from jutaek.reports.results import Results

_LIMITS = {
    "appropriate": "Operating multiple within the appropriate {:g}",
    "capital_ratio": "Capital ratio of at least {:.2%}",
    "economic_value": "Economic value not below zero",
}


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
        return f"none: {denominator} is not above 0" if value is None else format(value, form)

    rows = [
        ("Loans in force", f"{results.loans['count'].sum():,.0f}"),
        ("Guarantee balance", money(headline.guarantee_balance)),
        ("Capital resources", money(headline.capital_resources)),
        ("NPV", money(headline.npv)),
    ]
    if spread := results.distribution:
        error = spread.standard_error
        rows += [
            (f"Economic value, mean of {len(spread.paths):,} paths", money(spread.mean)),
            ("  standard error", "too few paths" if error is None else money(error)),
            ("  1st percentile", money(spread.percentiles["1"])),
            ("  on the base case", money(results.base.economic_value)),
        ]
    else:
        rows.append(("Economic value, base case", money(headline.economic_value)))
    rows.append(("Capital ratio", shown(headline.capital_ratio, ".2%", "the balance")))
    if programme.legal_multiples:
        rows += [
            ("Operating multiple (운용배수)", shown(headline.operating_multiple, ".2f", "capital")),
            ("Strict multiple", shown(headline.strict_multiple, ".2f", "base capital")),
        ]
    for limit in results.limits.itertuples():
        verdict = "BREACHED" if limit.breached else "met"
        label = _LIMITS.get(limit.name, f"Operating multiple within the {limit.name}'s {{:g}}")
        rows.append((label.format(limit.limit), verdict))

    if review.synthetic:
        print("SYNTHETIC LOANS: these figures describe no real fund.")
    print_table(f"{programme.name.upper()} at {review.config.valuation_date}", ("", ""), rows)
    print(f"Reports: {out / 'review.en.html'} and {out / 'review.ko.html'}, with workbooks beside.")
