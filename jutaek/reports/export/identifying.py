"""Whether a full results.json gives the amounts of a small group."""

from jutaek.errors import Problem
from jutaek.messages import tr
from jutaek.reports.exhibits.small_groups import SMALLEST_GROUP, is_small
from jutaek.reports.results import Results


def identifying_warnings(results: Results) -> list[Problem]:
    """None for synthetic loans, which are nobody's."""
    extract, walk = results.review.extract, results.attribution
    sizes = {
        "cohorts": list(results.cohorts["count"]),
        "options.by_age": list(results.ages["count"]),
        **{f"groups.{name}": list(table["count"]) for name, table in results.groups.items()},
        "extract": [*extract.by_status()["loans"], *extract.valued()["loans"]],
    }
    if walk:
        tapes = (walk.tapes.totals(), walk.tapes.marked())
        sizes["attribution"] = [n for t in tapes for n in (*t["previous_loans"], *t["loans"])]
    small = [key for key, counts in sizes.items() if any(map(is_small, counts))]
    if results.review.synthetic or not small:
        return []
    message = tr(
        "It and the workbooks give amounts of fewer than {count} loans, which may identify a "
        "borrower: see {tables}.",
        count=SMALLEST_GROUP,
        tables=", ".join(small),
    )
    cure = tr("To send the result to anyone, use `jutaek export`.")
    return [Problem(message, cure, file="results.json")]
