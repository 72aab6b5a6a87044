"""Filters for noisy pictures, whose values run from 0 to 1."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cv2
import numpy as np
import tifffile
from skimage.restoration import denoise_nl_means, denoise_tv_chambolle

from trials import Array, load, timed, tuned

SIGMA = 25 / 255
PHOTON = 5 / 255
MEANS_STRENGTHS = (0.035, 0.05, 0.07, 0.09, 0.12)
CORNER = np.s_[:500, :500]

Filter = Callable[[Array, float], Array]


def psnr(clean: Array, result: Array) -> float:
    return float(-10 * np.log10(np.mean((result - clean) ** 2)))


def filtered(method: Filter, strengths: Sequence[float], noisy: Array, clean: Array, sample: slice | tuple[slice, slice] = CORNER) -> str:
    """Tunes a filter on a sample, and runs it on the whole."""
    best = tuned(lambda strength: method(noisy[sample], strength), partial(psnr, clean[sample]), strength=strengths)
    result, seconds = timed(partial(method, noisy, best["strength"]))
    return f"{psnr(clean, result):.1f} dB in {seconds:.3g} s"


def channel_axis(values: Array) -> int | None:
    return -1 if values.ndim == 3 else None


def total_variation(values: Array, weight: float) -> Array:
    return denoise_tv_chambolle(values, weight, channel_axis=channel_axis(values))


def means(values: Array, strength: float) -> Array:
    return denoise_nl_means(values, 5, 6, strength, sigma=SIGMA, channel_axis=channel_axis(values))


def opencv_means(colours: Array, strength: float) -> Array:
    return cv2.fastNlMeansDenoisingColored(np.rint(255 * colours).astype("u1"), None, strength, strength) / 255


def both_filters(noisy: Array, clean: Array, around: Callable[[Filter], Filter] = lambda method: method) -> str:
    variation = filtered(around(total_variation), [0.05, 0.08, 0.12, 0.17, 0.24, 0.34], noisy, clean)
    return f"total variation {variation}; non-local means {filtered(around(means), MEANS_STRENGTHS, noisy, clean)}"


def picture() -> str:
    noisy, clean = load("in.png") / 255, load("truth.png") / 255
    if noisy.size > 4e6:  # scikit-image would take minutes
        return "OpenCV's non-local means " + filtered(opencv_means, [7, 10, 14, 18, 24], noisy, clean)
    return "scikit-image's " + both_filters(noisy, clean)


def stabilised(method: Filter) -> Filter:
    """Puts a filter between Anscombe's transform, scaled to a noise of SIGMA, and an inverse that takes out its bias."""

    def run(values: Array, strength: float) -> Array:
        roots = method(2 * SIGMA * np.sqrt(values / PHOTON + 3 / 8), strength) / (2 * SIGMA)
        return PHOTON * (roots**2 - 1 / 8)

    return run


def photons() -> str:
    return "After Anscombe's transform with the true gain, scikit-image's " + both_filters(load("in.png") / 255, load("truth.png") / 255, stabilised)


def stack() -> str:
    def page_by_page(pages: Array, strength: float) -> Array:
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return np.stack(list(pool.map(partial(means, strength=strength), pages)))

    noisy, clean = tifffile.imread("in.tif") / 255, tifffile.imread("truth.tif") / 255
    return "scikit-image's non-local means, page by page on all cores, " + filtered(page_by_page, MEANS_STRENGTHS, noisy, clean, np.s_[:4])
