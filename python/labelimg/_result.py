"""What a call returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A labeling, and how far from the best one it can be."""

    values: NDArray[Any]
    """What the command writes: the clean picture, the reconstruction, the disparities or the pairs. For segment and solve it is the labels."""
    labels: NDArray[np.int32]
    """The label numbers."""
    confidence: NDArray[np.float32] | None
    """With confidence=True, the probability that each label is right."""
    occlusions: NDArray[np.bool_] | None
    """With occlusions=True, the pixels whose disparity the right picture does not confirm."""
    energy: float
    """The energy of the labels."""
    lower_bound: float
    """No labeling has a lower energy."""
    report: dict[str, Any]
    """The command's report, with "gap", "optimal", "stop", "settings" and more."""

    @property
    def estimated(self) -> dict[str, Any]:
        """What was estimated, as keywords that treat another picture alike. It is empty if channels or volumes got different ones."""
        words = self.report.get("estimated", [])
        return {flag[2:].replace("-", "_"): _parsed(text) for flag, text in zip(words[::2], words[1::2], strict=True)}

    def __repr__(self) -> str:
        return f"Result(values=<{self.values.dtype} {self.values.shape}>, energy={self.energy:.8g}, lower_bound={self.lower_bound:.8g})"


def _parsed(text: str) -> int | float | str:
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text)
    except ValueError:
        return text
