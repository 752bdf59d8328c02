"""The stage of a run that both the job and the command must know by name."""

SAVING = "saving"  # the new result is being swapped in
