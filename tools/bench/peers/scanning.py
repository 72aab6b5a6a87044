"""Reconstructions from projections. A sinogram has a row for each view."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
import tifffile
from scipy.ndimage import gaussian_filter, map_coordinates, median_filter
from skimage.transform import iradon, iradon_sart, radon

from trials import Array, agreement, load, load_json, timed, tuned


def rounded(values: Array, levels: Array, width: float) -> Array:
    """Returns the number of the nearest level, after smoothing."""
    return np.asarray(np.digitize(gaussian_filter(values, width), (levels[1:] + levels[:-1]) / 2))


def sart(sinogram: Array, angles: Array, levels: Array, truth: Array, sweeps: int, outline: Array | float = 1) -> str:
    """The values stay between the extreme levels, and 0 outside of the outline. Further sweeps still gain a little, so their number is a budget."""
    bins, score = sinogram.shape[1], agreement(truth)
    first = bins // 2 - len(truth) // 2

    def reconstructed(relaxation: float, count: int) -> Array:
        image = np.zeros((bins, bins))
        for _ in range(count):
            image = outline * iradon_sart(sinogram.T, angles, image, clip=(0, levels[-1]), relaxation=relaxation)
        return image[first : first + len(truth), first : first + len(truth)]

    step = tuned(lambda relaxation: rounded(reconstructed(relaxation, 6), levels, 1), score, relaxation=(0.3, 0.5, 0.7, 1, 1.3))
    image, seconds = timed(partial(reconstructed, step["relaxation"], sweeps))
    labels = partial(rounded, image, levels)
    right = score(labels(**tuned(labels, score, width=(0, 0.7, 1, 1.5, 2, 3, 4, 6))))
    return f"{sweeps} sweeps of scikit-image's SART, smoothed and rounded to the true levels, {right:.4f} in {seconds:.3g} s"


def few_views() -> str:
    scan = load_json("scan.json")
    levels, truth = np.unique(load("truth.png"), return_inverse=True)
    return sart(np.array(scan["sinogram"]), np.array(scan["angles"], float), levels.astype(float), truth.reshape(scan["height"], -1), 30)


def limited_angle() -> str:
    facts, truth = load_json("facts.json"), load("truth.png") > 0
    outline = np.hypot(*(np.indices(truth.shape) - len(truth) // 2)) < facts["radius"]
    return "Given the outline, " + sart(np.load("scan.npy"), np.array(facts["angles"], float), np.array([0.0, 1]), truth, 80, outline)


def line_integrals(frames: Array, flats: Array, darks: Array) -> Array:
    """Corrects by the flat field. Dead columns and stray counts take the median of their neighbours."""
    dark = np.median(darks, 0)
    beam = np.median(flats, 0) - dark
    passed = (frames - dark) / np.maximum(beam, 1)
    faulty = (beam < 0.1 * np.median(beam)) | (passed > 1.5)
    return -np.log(np.where(faulty, median_filter(passed, (1, 1, 3)), passed).clip(1e-3))


def without_stripes(integrals: Array, window: int) -> Array:
    """Takes away what the mean of the views has beyond its running median."""
    mean = integrals.mean((0, 1))
    return integrals - (mean - median_filter(mean, window + 1))


def back_projected(sinogram: Array, angles: Array, centre: float) -> Array:
    """scikit-image turns about the pixel N div 2, so each view is shifted to where that pixel falls."""
    views, bins = np.indices(sinogram.shape)
    side, radians = sinogram.shape[1], np.radians(angles)[:, None]
    falls = centre + (side // 2 - (side - 1) / 2) * (np.cos(radians) - np.sin(radians))
    return iradon(map_coordinates(sinogram, [views, bins - side // 2 + falls], mode="nearest").T, angles)


def raw() -> str:
    facts, score = load_json("facts.json"), agreement(np.load("truth.npy"))
    recorded = [tifffile.imread(f"{name}.tif").astype(float) for name in ("frames", "flats", "darks")]
    angles, levels = np.array(facts["angles"], float), np.array(facts["levels"])

    def reconstructed(window: int) -> Array:
        sinograms = without_stripes(line_integrals(*recorded), window).swapaxes(0, 1)
        return np.stack([back_projected(sinogram, angles, facts["centre"]) for sinogram in sinograms])

    kept = cache(reconstructed)
    best = tuned(lambda window, width: rounded(kept(window), levels, width), score, window=(0, 2, 4, 8, 14), width=(0.4, 0.6, 0.7, 0.8, 1, 1.3))
    labels, seconds = timed(lambda: rounded(reconstructed(int(best["window"])), levels, best["width"]))
    method = "Flat field, median filters for the faults, scikit-image's filtered back-projection given the axis, a Gaussian and the true thresholds"
    return f"{method} {score(labels):.4f} in {seconds:.3g} s"


def projector() -> str:
    """What BenchmarkProjector measures for 512 pixels and 180 views, with ASTRA if it is there."""
    side, angles = 512, np.linspace(0, np.pi, 180, endpoint=False)
    image = np.ones((side, side), "f4")

    def cost(work: Callable[[], Array]) -> str:
        return f"{timed(work)[1] * 1e9 / (image.size * len(angles)):.2f} ns"

    try:
        import astra
    except ImportError:
        return "scikit-image's radon: " + cost(lambda: radon(image, np.degrees(angles), circle=False))
    matrix = astra.OpTomo(astra.create_projector("linear", astra.create_proj_geom("parallel", 1, side, angles), astra.create_vol_geom(side)))
    sinogram = matrix.FP(image)
    return f"ASTRA's linear CPU projector: forward {cost(lambda: matrix.FP(image))}, adjoint {cost(lambda: matrix.BP(sinogram))}"
