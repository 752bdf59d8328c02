"""Compiling the loop around one programme's steps, with a cache on disk that is never stale."""

import inspect
import warnings
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from types import FunctionType

from numba.core.errors import NumbaExperimentalFeatureWarning

from jutaek.models.assumptions.termination import AGE_CENTRE
from jutaek.programmes.interface import Programme
from jutaek.projection.kernel.arithmetic import compiled
from jutaek.projection.kernel.disk_cache import cache_on_disk
from jutaek.projection.kernel.loop import roll_forward
from jutaek.projection.kernel.records import Records, Scenario, Workspace

# Where two programmes run in one process, numba reuses a shared step for a record that only adds
# fields at the end of another's. That is sound, but it warns of it at great length.
warnings.filterwarnings(
    "ignore", ".* has been considered a subtype of", NumbaExperimentalFeatureWarning
)

# Stand-ins, which `compiled_kernel` replaces with a programme's own in each copy of `kernel`.
open_loan = run_month = close_year = NotImplemented


@cache
def compiled_kernel(programme: Programme) -> Callable[[Records, Scenario, Workspace], None]:
    names = ("open_loan", "run_month", "close_year")
    steps = {name: getattr(programme.kernel, name) for name in names}
    # numba sees a change only to the file that defines a function. What the function closes over
    # is part of its cache key, so it closes over a hash of every file that it is built from.
    sources = sorted(Path(__file__).parent.glob("*.py"))
    sources += [Path(inspect.getfile(inspect.unwrap(each))) for each in steps.values()]
    digest = sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    version = (digest, AGE_CENTRE, programme.name)

    def kernel(loans: Records, scenario: Scenario, out: Workspace) -> None:
        _ = version
        roll_forward(open_loan, run_month, close_year, loans, scenario, out)

    # The steps are given as globals. Closed over, they would change the key in every process.
    bound = FunctionType(kernel.__code__, globals() | steps, closure=kernel.__closure__)
    bound.__qualname__ = f"{programme.name}_kernel"
    dispatcher = compiled()(bound)
    cache_on_disk(dispatcher)
    return dispatcher
