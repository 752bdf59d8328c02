"""The snapshot's copy of a file of loans that holds resident numbers."""

from pathlib import Path

from jutaek.errors import InputError, Problem
from jutaek.inputs.config.files import Files
from jutaek.inputs.portfolio.masking import masked_grid, may_hide_numbers
from jutaek.inputs.tabular.files import read_grid
from jutaek.inputs.tabular.grid import Grid
from jutaek.inputs.tabular.stored_grids import write_grids
from jutaek.messages import tr

SUFFIX = ".masked.parquet"


def changed_while_read(path: Path) -> InputError:
    message = tr("The file changed while the review was reading it.")
    return InputError(Problem(message, tr("Run it again."), file=str(path)))


def write_masked_copy(files: Files, name: str, copy: Path) -> bool:
    """Write the cells that the review read, masked. False if the file has nothing to mask."""
    used = files.used[name]
    tapes = [(s, masking) for s, masking in files.maskings if s.path.samefile(used.path)]
    if not tapes or (files.in_stored_result and used.path.name.endswith(SUFFIX)):
        return False
    container = next(r.container for r in files.readings.values() if r.path.samefile(used.path))
    if not any(m.found for _, m in tapes) and not may_hide_numbers(used.path, container):
        return False
    grids: dict[str | None, Grid] = {}
    for source in (each for each in files.sources if each.path.samefile(used.path)):
        if source.sheet not in grids:
            grid, sha256 = read_grid(source)
            if sha256 != used.sha256 or not used.is_unchanged(used.path):
                raise changed_while_read(used.path)
            own = [masking for read, masking in tapes if read.sheet == source.sheet]
            grids[source.sheet] = own[0].applied_to(grid) if own else masked_grid(grid)
    write_grids(grids, copy)
    return True
