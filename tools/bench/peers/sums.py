"""The linear relaxation of exact ray sums."""

from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from trials import load_json, timed


def relaxation() -> str:
    """Minimises the total variation of real labels that meet the sums. Each difference of neighbours is a rise less a fall."""
    problem = load_json("sums.json")
    side, rays = problem["width"], problem["rays"]
    step, same = sparse.eye(side - 1, side, 1) - sparse.eye(side - 1, side), sparse.eye(side)
    differences = sparse.vstack([sparse.kron(same, step), sparse.kron(step, same)])
    edges, pixels = differences.shape
    crossed = sparse.lil_matrix((len(rays), pixels))
    for row, ray in enumerate(rays):
        crossed[row, ray["pixels"]] = 1
    solve = partial(
        linprog,
        np.repeat([0, 1], [pixels, 2 * edges]),
        A_eq=sparse.bmat([[differences, -sparse.eye(edges), sparse.eye(edges)], [crossed, None, None]]),
        b_eq=[0] * edges + [ray["sum"] for ray in rays],
        bounds=(0, len(problem["levels"]) - 1),
        method="highs-ipm",  # its simplex takes ten times as long
    )
    result, seconds = timed(solve)
    return f"The linear program by SciPy's HiGHS, interior point: bound {result.fun:.6g} in {seconds:.3g} s"
