"""Results that need not reach the disk.

The command waits until a file is stored, and a stored file is slow to remove. That would be most of what a small call
adds. It does not wait for a descriptor, but then collects a volume in a second file, so large results go the usual way.
"""

import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

_DESCRIPTORS = Path("/proc/self/fd")
_SMALL = 32 << 20  # bytes of input


@contextmanager
def unsynced(paths: Iterable[Path | None], source: object) -> Iterator[list[int]]:
    """Make the paths links to descriptors, if the source is small. The command must inherit those."""
    with ExitStack() as files:
        descriptors = []
        for path in filter(None, paths) if _is_small(source) and _DESCRIPTORS.is_dir() else []:
            descriptors.append(files.enter_context(tempfile.TemporaryFile(dir=path.parent)).fileno())
            path.symlink_to(_DESCRIPTORS / str(descriptors[-1]))
        yield descriptors


def _is_small(source: object) -> bool:
    if isinstance(source, np.ndarray):
        return source.nbytes < _SMALL
    return isinstance(source, str | os.PathLike) and os.path.isfile(source) and os.path.getsize(source) < _SMALL
