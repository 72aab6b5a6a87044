"""What mypy must take and refuse. It reports an ignore that is not needed."""

from pathlib import Path

import numpy as np

import labelimg


def calls() -> float:
    picture = np.zeros((4, 5))
    labelimg.denoise(picture, levels=[0, 0.5], mask=picture > 0, patches=False, range=(0, 1))
    labelimg.segment(Path("in.png"), scribbles="strokes.png", box=(1, 2, 3, 4), overlay=Path("out.png"))
    labelimg.tomo(labelimg.project(picture, angles=8), angles=np.arange(8.0), center="auto")
    labelimg.denoise(picture, sigmas=1)  # type: ignore[call-arg]
    labelimg.denoise(picture, prior="pots")  # type: ignore[arg-type]
    labelimg.project(picture)  # type: ignore[call-arg]
    return labelimg.solve(picture).energy
