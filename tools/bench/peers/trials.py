"""How every peer is fed, tuned and timed."""

import itertools
import json
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from PIL import Image

Array = np.ndarray[Any, np.dtype[Any]]
Result = TypeVar("Result")


def load(name: str) -> Array:
    return np.array(Image.open(name))


def load_json(name: str) -> Any:
    return json.loads(Path(name).read_text())


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """Returns the result, and the median time of three runs."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - started)
    return result, statistics.median(times)


def tuned(method: Callable[..., Array], score: Callable[[Array], float], **choices: Sequence[float]) -> dict[str, float]:
    """Returns the arguments that score highest, and the first of equals. It warns if a wider choice might do better."""
    tries = [dict(zip(choices, values, strict=True)) for values in itertools.product(*choices.values())]
    best = max(tries, key=lambda arguments: score(method(**arguments)))
    for name, values in choices.items():
        if len(values) > 2 and best[name] != 0 and best[name] in (values[0], values[-1]):
            print(f"{sys.argv[1]}: the best {name} is {best[name]}, at the end of its choices", file=sys.stderr)
    return best


def best_run(method: Callable[..., Array], score: Callable[[Array], float], **choices: Sequence[float]) -> tuple[float, float]:
    """Returns the score and the time of a tuned method."""
    result, seconds = timed(partial(method, **tuned(method, score, **choices)))
    return score(result), seconds


def agreement(truth: Array) -> Callable[[Array], float]:
    return lambda labels: float(np.mean(labels == truth))
