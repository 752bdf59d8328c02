"""The [new_business] section becomes a table of loans that enter in future months."""

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.cross_checks import Loans
from jutaek.inputs.config.files import Files
from jutaek.inputs.config.schema import NewBusinessSection
from jutaek.inputs.portfolio.tape import read_tape
from jutaek.messages import tr
from jutaek.models.assumptions.basis import Basis
from jutaek.models.assumptions.demand import Demand, demand_paths
from jutaek.models.spec import Fiscal
from jutaek.programmes.interface import ReviewTerms


def read_new_business(
    config: NewBusinessSection | None,
    basis: Basis,
    fiscal: Fiscal,
    terms: ReviewTerms,
    files: Files,
) -> Loans | None:
    if config is None:
        return None
    if config.loans:
        source = files.source(config.loans, "new_business.loans")
        tape = read_tape(source, basis.programme, basis.valuation_month, book="future")
        files.readings["new_business.loans"] = tape.reading
        files.maskings.append((source, tape.masking))
        return Loans(tape.loans, "future", str(source.path))
    loans = terms.model_points(config, read_demand(config, basis, fiscal, files), basis)
    loans = loans[basis.programme.fiscal_year(loans["start_month"]) <= fiscal.last_year(basis)]
    return (
        None
        if loans.empty
        else Loans(loans.assign(synthetic=False).reset_index(drop=True), "future")
    )


def read_demand(config: NewBusinessSection, basis: Basis, fiscal: Fiscal, files: Files) -> Demand:
    first = (basis.valuation_month + 1) // 12
    years, scale = range(first, first + fiscal.years + 1), config.scale or 1.0
    if config.demand:
        paths = demand_paths(files.fit("new_business.demand", config.demand, "demand"), years)
        counts = getattr(paths, config.demand_path or "central") * scale
        return Demand(dict(zip(years, counts.tolist(), strict=True)), paths.mix)
    plan = config.contracts or {}
    last = max(plan)
    if missing := [str(y) for y in range(years[0], max(last, years[0]) + 1) if y not in plan]:
        cure = tr(
            "Give every calendar year from {first}. The last one given holds thereafter.",
            first=years[0],
        )
        message = tr("There is no count for {years}.", years=", ".join(missing))
        raise InputError(Problem(message, cure, key="new_business.contracts"))
    return Demand({year: plan[min(year, last)] * scale for year in years}, ())
