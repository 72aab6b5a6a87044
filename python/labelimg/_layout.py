"""The order of an array's axes.

The command writes pages, height, width and a last axis of channels, in that order, and leaves out pages and channels
of length 1. A result should line up with the caller's array instead.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray


class Layout:
    """That of an input, whose axes may have names."""

    def __init__(self, shape: tuple[int, ...], axes: str | None) -> None:
        self._shape = shape
        long = [axis for axis, length in enumerate(shape) if length > 1]
        letters = str(axes or "").upper()
        named = dict(zip(letters, range(len(shape)) if len(letters) == len(shape) else long, strict=False))  # the command refuses a misfit
        self._channels = named.get("C", long[-1] if long else 0)
        self._last = [named[letter] for letter in ("YXC" if letters.endswith("C") else "YX") if letter in named]

    def restore(self, result: NDArray[Any]) -> NDArray[Any]:
        """Return a view with the input's axes. Labels may have fewer channels than the input, or none."""
        lengths = dict(enumerate(self._shape))
        if result.size != math.prod(self._shape):
            del lengths[self._channels]
            if (channels := result.size // math.prod(lengths.values())) > 1:
                lengths[self._channels] = channels
        order = self._written(sorted(lengths))
        return result.reshape([lengths[axis] for axis in order]).transpose(np.argsort(order))

    def arrange(self, hint: NDArray[Any], *, shares_axes: bool) -> NDArray[Any]:
        """Return a hint that lines up with the input in the command's order. The command does that for one that shares the input's axes and shape."""
        if shares_axes and hint.shape == self._shape:
            return hint
        every = list(range(len(self._shape)))
        for axes in (every, [axis for axis in every if axis != self._channels]):
            if hint.shape == tuple(self._shape[axis] for axis in axes):
                return hint.transpose([axes.index(axis) for axis in self._written(axes)])
        return hint

    def _written(self, axes: list[int]) -> list[int]:
        return [axis for axis in axes if axis not in self._last] + [axis for axis in self._last if axis in axes]
