"""The stage of a run that both the job and the command must know by name."""

from jutaek.messages import tr

SAVING = tr("saving")  # the new result is being swapped in
