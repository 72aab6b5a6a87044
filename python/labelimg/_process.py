"""Finding and running the binary."""

import csv
import functools
import os
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ._messages import Error, InfeasibleError

_ERRORS = {1: Error, 2: Error, 3: InfeasibleError}
_PREFIX = "labelimg: "


@functools.cache
def binary() -> str:
    """Return the one that was installed with this package, whatever the PATH is. In a checkout there is only the PATH."""
    name = "labelimg.exe" if os.name == "nt" else "labelimg"
    site = Path(__file__).parent.parent
    places = [site / "bin" / name]  # pip install --target puts it here, and records another place
    for record in site.glob("labelimg-*.dist-info/RECORD"):
        places += [site / row[0] for row in csv.reader(record.read_text(encoding="utf-8").splitlines()) if row and Path(row[0]).name == name]
    found = next((str(place.resolve()) for place in places if place.is_file()), None) or shutil.which(name)
    if found is None:
        raise RuntimeError(f"the {name} command is neither installed with {Path(__file__).parent} nor on the PATH")
    return found


def execute(arguments: list[str], folder: Path, descriptors: Sequence[int] = ()) -> None:
    """Run it, with its temporary files in the folder. It has ended when this returns or raises."""
    environment = {**os.environ, "TMPDIR": str(folder), "TMP": str(folder)}
    with subprocess.Popen(
        [binary(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=environment, pass_fds=descriptors
    ) as child:
        try:
            said = child.communicate()[1].decode(errors="replace").strip()
        except BaseException:
            child.kill()  # asked to stop, it would first finish a result
            child.wait()
            raise
    status = child.returncode
    if status in (128 + signal.SIGINT, -signal.SIGINT):  # Python raises it only in the main thread
        raise KeyboardInterrupt
    if status in _ERRORS and said.startswith(_PREFIX):
        raise _ERRORS[status](said.splitlines()[0].removeprefix(_PREFIX))
    if status != 0:
        how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        raise RuntimeError(f"labelimg {how}\n{said}".strip())


def remove_unfinished(output: str | os.PathLike[str]) -> None:
    """Remove what a killed command has begun beside one of the caller's files. Package safefile names it by the FNV-1a hash."""
    final, digest = Path(os.path.realpath(output)), 0xCBF29CE484222325
    for byte in os.fsencode(final.name):
        digest = (digest ^ byte) * 0x100000001B3 % 2**64
    hidden = final.parent / f".labelimg-{digest:x}.part"
    shutil.rmtree(hidden, ignore_errors=True)  # a Zarr folder
    with suppress(OSError):
        hidden.unlink()
