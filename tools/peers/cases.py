"""What the scripts that write files for labelimg have in common."""

import json
from pathlib import Path
from typing import Any

import numpy as np

Array = np.ndarray[Any, np.dtype[Any]]

# Voxels of 0.5 x 0.75 x 2, turned and mirrored, in coordinates that run to the right, to the front and up.
AFFINE = np.array([[0.3, -0.6, 0, 10], [0.4, 0.45, 0, -20], [0, 0, -2, 30], [0, 0, 0, 1]])
TO_DICOM = np.diag([-1.0, -1, 1, 1])


def pattern(*shape: int, dtype: str = "u2") -> Array:
    """Values in which any mix-up of axes or bytes shows, and which still compress."""
    index = np.arange(np.prod(shape)).reshape(shape)
    values = (index * 7 + index // 13) % 101
    kind = np.dtype(dtype)
    if kind.kind == "b":
        return values > 50
    scaled = values * (1 if kind.itemsize == 1 else 20) - (0 if kind.kind == "u" else 27)
    return (scaled / (4 if kind.kind == "f" else 1)).astype(kind)


class Cases:
    """A folder of files, and a list of what each must be read as."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.listed: list[dict[str, Any]] = []
        (folder / "truth").mkdir(parents=True)

    def __truediv__(self, name: str) -> str:
        return str(self.folder / name)

    def holds(self, file: str, values: Array, **facts: Any) -> None:
        """The values are [time x] [pages x] height x width [x channels]."""
        truth = f"truth/{len(self.listed)}.npy"
        np.save(self.folder / truth, np.ascontiguousarray(values))
        self.listed.append({"file": file, "truth": truth, **facts})

    def refused(self, file: str, error: str, **facts: Any) -> None:
        self.listed.append({"file": file, "error": error, **facts})

    def close(self) -> None:
        (self.folder / "cases.json").write_text(json.dumps(self.listed, indent=0, default=np.ndarray.tolist))
