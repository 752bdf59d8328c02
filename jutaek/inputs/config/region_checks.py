"""Whether what a review says of regions and house types fits its loans."""

from collections.abc import Iterator

from jutaek.errors import Problem, suggest
from jutaek.inputs.config.cross_checks import Loans, counted
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis

_WEAK_CORRELATION = 0.25  # at which a region is twice as volatile as the national index


def faults(books: list[Loans], basis: Basis) -> Iterator[Problem]:
    """The first book is the tape."""
    regions = {str(name) for book in books for name in book.table["region"].unique()}
    model, fitted = basis.stochastic, basis.stochastic.regions if basis.stochastic else None
    by_region = {
        "economy.region_growth_spreads": basis.economy.region_growth_spreads,
        "economy.region_price_shocks": basis.economy.region_price_shocks,
        "stochastic.region_volatilities": model.region_volatilities if model else (),
        "stochastic.region_series": fitted.series if fitted else (),
    }
    for key, stated in by_region.items():
        for name in (name for name, _ in stated if name not in regions):
            yield Problem(
                tr("No loan is in this region."), suggest(name, regions), key=f"{key}.{name}"
            )
    if fitted:
        names = [each.name for each in fitted.indices]
        for region in sorted(region for region in regions if not fitted.find(region)):
            wanted = dict(fitted.series).get(region, region)
            near = suggest(wanted, names)
            hint = near if near.startswith("Did") else tr("The fit's table `regions` lists them.")
            yield Problem(
                tr(
                    'The fit has no series "{wanted}", which some loans need for their region.',
                    wanted=wanted,
                ),
                tr(
                    '{hint} Name the one to follow: {{ "{region}" = "SERIES" }}.',
                    hint=hint,
                    region=region,
                ),
                key="stochastic.region_series",
            )
    yield from _house_type_faults(books[0], basis)


def _house_type_faults(tape: Loans, basis: Basis) -> Iterator[Problem]:
    key, types = "economy.house_type_growth_spreads", basis.programme.loan_schema.house_types
    if not (spreads := dict(basis.economy.house_type_growth_spreads)):
        return
    if not types:
        yield Problem(
            tr("{programme} has no house types.", programme=basis.programme.name),
            tr("Remove it."),
            key=key,
        )
        return
    for name in (name for name in spreads if name not in types):
        yield Problem(tr("This is not a house type."), suggest(name, types), key=f"{key}.{name}")
    if rows := tape.rows(~tape.table["house_type"].isin(types)):
        message = tr("{loans}: this is not given, yet growth depends on it.", loans=counted(rows))
        cure = tr("Add it to the tape, or remove {key}.", key=key)
        yield Problem(message, cure, file=tape.file, row=rows[0], column="house_type")


def warnings(basis: Basis) -> Iterator[Problem]:
    model = basis.stochastic
    if model and model.national_volatility and model.region_correlation < _WEAK_CORRELATION:
        yield Problem(
            tr(
                "At so low a correlation, regions must be more than twice as volatile as the "
                "fitted national index in order to make it up."
            ),
            tr("Check the correlation, or fit the regions' own indices."),
            key="stochastic.region_correlation",
        )
