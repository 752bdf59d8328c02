"""Forcing files out to the disk, so that a power cut cannot leave a name without its content."""

import errno
import os
from pathlib import Path

_NOT_SUPPORTED = (errno.EINVAL, errno.ENOTSUP)  # by some network and virtual file systems


def sync(path: Path) -> None:
    """A file's content, or a folder's list of names. Windows has no call for the second."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _NOT_SUPPORTED:
            raise
    finally:
        os.close(descriptor)
