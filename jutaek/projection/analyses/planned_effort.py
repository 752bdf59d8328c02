"""A forecast of the projections that a review will run. Only its progress bar depends on this."""

from jutaek.models.spec import ValuationSpec
from jutaek.projection.analyses.parameter_ranges import ranged_parameters
from jutaek.projection.analyses.sampling_error import FIRST_LOOK_PATHS
from jutaek.projection.book import EXISTING, Book
from jutaek.projection.execution.workload import effort
from jutaek.projection.representative import CHECKED_PATHS, sample_sizes, study_size

# The usual number of reruns.
_SENSITIVITIES, _REVERSE_STRESS, _FEE_SOLVER, _ANALYSIS_OF_CHANGE = 14, 9, 8, 8
_SHORT_RUNS = 10  # of one block: trials of the sample, unstressed runs and the what-if cases


def planned_effort(spec: ValuationSpec, book: Book, has_previous: bool) -> float:
    analysis, paths, model = spec.analysis, spec.paths, spec.basis.stochastic
    whole, (existing, new) = book.existing_count, sample_sizes(spec.basis, book)
    study_paths, stress_paths = spec.first_paths(analysis.paths), spec.stress_paths
    check = effort(whole, min(paths, CHECKED_PATHS)) if paths and existing < whole else 0.0
    studies = _SENSITIVITIES * analysis.sensitivities + _REVERSE_STRESS * analysis.reverse_stress
    coalitions = 2 ** len(model.drivers) if model and analysis.risk_shares else 0
    if model and "individual_house" in model.drivers and existing < whole:
        coalitions += coalitions // 2  # those with that driver run again for their spread
    ranged = (
        ranged_parameters(spec.basis, spec.parameter_errors) if analysis.parameter_ranges else ()
    )
    years = book.segments[book.segments != EXISTING]
    repriced = int((years < years.min() + spec.fiscal.exhibit_years).sum()) if years.size else 0

    def study(paths: int | None) -> float:
        """One rerun of it."""
        if paths is None or existing == whole:
            return effort(whole, paths)
        rows = study_size(existing, paths)
        return effort(rows, paths) + (effort(existing, CHECKED_PATHS) if rows < existing else 0.0)

    return (
        2 * effort(len(book.loans), None)
        + (check + effort(existing + new, paths) if paths else 0.0)
        + (effort(whole, FIRST_LOOK_PATHS) if check and spec.stresses else 0.0)
        + (len(spec.stresses) + bool(spec.stresses)) * effort(existing + new, stress_paths)
        + (_SHORT_RUNS * effort(existing, min(paths, CHECKED_PATHS)) if check and paths else 0.0)
        + studies * study(study_paths)
        + coalitions * study(study_paths or paths)
        + 2 * len(list(ranged)) * study(spec.parameter_paths)
        + (_FEE_SOLVER * effort(repriced, study_paths) if repriced else 0.0)
        + has_previous * _ANALYSIS_OF_CHANGE * (check + effort(existing, paths))
    )
