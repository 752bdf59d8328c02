"""The `jutaek` command. This module imports little, so that Ctrl-C is caught from the start."""

import sys
from collections.abc import Sequence

from jutaek.cli.process import ExitStatus, guarded_process


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    with guarded_process() as process:
        try:
            from jutaek.cli.app import run_command

            status = run_command(sys.argv[1:] if arguments is None else arguments, process)
        except BaseException as error:  # a library may turn Ctrl-C into an error of its own
            if not (process.stopped or isinstance(error, KeyboardInterrupt)):
                raise
            status = ExitStatus.STOPPED
        return process.final(status)
