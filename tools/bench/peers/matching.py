"""Iterated closest points (Besl and McKay 1992) from many rotations, then an assignment. Points are complex numbers."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from trials import Array, agreement, load_json, timed, tuned

STARTS = 36  # half as many miss some rotations
PROBES = 100  # the points that judge a start


def load_points(name: str) -> Array:
    """Returns them about their mean, and in their order."""
    places = np.loadtxt(name, delimiter=",") @ [1, 1j]
    return places - places.mean()


def coordinates(places: Array) -> Array:
    return np.stack([places.real, places.imag], -1)


def align(moving: Array, fixed: Array, tree: KDTree, steps: int) -> tuple[Array, float]:
    """Fits a rotation and a shift to the closer half of the pairs, over and over. Returns the moved points and their median distance."""
    for _ in range(steps):
        distances, nearest = tree.query(coordinates(moving))
        close = distances <= np.median(distances)
        sources, targets = moving[close], fixed[nearest[close]]
        turn = np.vdot(sources - sources.mean(), targets - targets.mean())
        moving = (moving - sources.mean()) * turn / abs(turn) + targets.mean()
    return moving, float(np.median(distances))


def register(left: Array, right: Array) -> Array:
    """The points near the middle judge each start, as a wrong angle moves them least."""
    tree, probes = KDTree(coordinates(right)), left[np.argsort(abs(left))[:PROBES]]
    tries = (align(probes * turn, right, tree, 10) for turn in np.exp(2j * np.pi * np.arange(STARTS) / STARTS))
    moved, _ = min(tries, key=lambda attempt: attempt[1])
    turn = (moved[1] - moved[0]) / (probes[1] - probes[0])
    return align((left - probes[0]) * turn + moved[0], right, tree, 20)[0]


def assign(left: Array, right: Array, reach: float) -> Array:
    costs = np.minimum(cdist(coordinates(left), coordinates(right), "sqeuclidean"), reach**2)
    rows, columns = linear_sum_assignment(costs)
    return np.where(costs[rows, columns] < reach**2, columns, -1)


def points() -> str:
    left, right, partners = load_points("left.csv"), load_points("right.csv"), load_json("facts.json")["partners"]
    score, registered = agreement(np.array(partners)), register(left, right)
    best = tuned(lambda reach: assign(registered, right, reach)[: len(partners)], score, reach=(2, 3, 4, 5, 7, 10))
    found, seconds = timed(lambda: assign(register(left, right), right, best["reach"]))
    method = f"Iterated closest points from {STARTS} rotations, given the scale, then SciPy's linear_sum_assignment"
    return f"{method} {score(found[: len(partners)]):.3f} in {seconds:.3g} s"
