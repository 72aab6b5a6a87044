"""Prints what a call from Python adds to the command's time, as a row of a table.

The command only turns one .npy file into another. The call also saves its array, and returns labels and a report.
"""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import labelimg

SIDE, RUNS = 1000, 31


def milliseconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - started)


def main() -> None:
    y, x = np.mgrid[:SIDE, :SIDE]
    noisy = (y // 100 + x // 100) % 2 + np.random.default_rng(0).normal(0, 0.2, (SIDE, SIDE))
    with tempfile.TemporaryDirectory() as folder:
        np.save(Path(folder, "in.npy"), noisy)

        def command() -> None:  # a stated model is quick, so that its scatter does not hide the difference
            subprocess.run("labelimg denoise in.npy -o out.npy --levels 0,1 --sigma 0.2 --weight 1 --quiet".split(), cwd=folder, check=True)

        def call() -> None:
            labelimg.denoise(noisy, levels=[0, 1], sigma=0.2, weight=1)

        pairs = []
        for _ in range(RUNS):
            pairs.append((milliseconds(command), milliseconds(call)))
            Path(folder, "out.npy").unlink()  # replacing it would slow the command
    alone, called = (statistics.median(times) for times in zip(*pairs, strict=True))
    added = statistics.median(second - first for first, second in pairs)
    print(f"| `labelimg.denoise`, a stated model | {SIDE}² float64 | {alone:.0f} ms | {called:.0f} ms | {added:.0f} ms |")


if __name__ == "__main__":
    main()
