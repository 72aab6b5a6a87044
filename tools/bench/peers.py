"""Runs a peer on the files that the benchmark has just written. Parameters are tuned on the truth, and times leave out start-up and files."""

import json
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from PIL import Image


def load(name: str) -> np.ndarray:
    return np.array(Image.open(name))


def timed(work: Callable[[], np.ndarray]) -> tuple[np.ndarray, float]:
    """Returns the result, and the median time of three runs."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        out = work()
        times.append(time.perf_counter() - started)
    return out, float(np.median(times))


def denoise() -> str:
    import cv2
    from skimage.restoration import denoise_nl_means, denoise_tv_chambolle

    noisy, clean = load("in.png") / 255, load("truth.png") / 255
    axis = -1 if noisy.ndim == 3 else None

    def psnr(out: np.ndarray) -> float:
        return float(-10 * np.log10(np.mean((out - clean[: out.shape[0], : out.shape[1]]) ** 2)))

    def best(method: Callable[[np.ndarray, float], np.ndarray], strengths: list[float]) -> str:
        strength = max(strengths, key=lambda s: psnr(method(noisy[:500, :500], s)))
        out, seconds = timed(partial(method, noisy, strength))
        return f"{psnr(out):.1f} dB in {seconds:.3g} s"

    if noisy.size > 4e6:  # scikit-image would take minutes
        means = best(lambda a, h: cv2.fastNlMeansDenoisingColored(np.rint(255 * a).astype("u1"), None, h, h) / 255, [10, 14, 18, 24])
        return f"OpenCV's non-local means {means}"
    tv = best(lambda a, w: denoise_tv_chambolle(a, w, channel_axis=axis), [0.08, 0.12, 0.17, 0.24])
    means = best(lambda a, h: denoise_nl_means(a, 5, 6, h, sigma=0.1, channel_axis=axis), [0.05, 0.07, 0.09])
    return f"scikit-image's total variation {tv}; non-local means {means}"


def classes() -> str:
    from skimage.filters import gaussian, threshold_multiotsu

    scan, truth = load("in.png").astype(float), load("truth.png")
    inside = scan > 0

    def smooth(width: float) -> np.ndarray:
        return gaussian(scan, width) / np.maximum(gaussian(inside.astype(float), width), 1e-9)

    def thresholded(noise: float, light: float) -> np.ndarray:
        even = smooth(noise) / np.maximum(smooth(light), 1e-9)
        return np.digitize(even, threshold_multiotsu(even[inside])) * inside

    tries = [partial(thresholded, noise, light) for noise in (0.5, 1, 1.5) for light in (20, 35, 50, 70)]
    out, seconds = timed(max(tries, key=lambda attempt: float(np.mean(attempt() == truth))))
    return f"scikit-image's flat field, blur and multi-Otsu {np.mean(out == truth):.4f} in {seconds:.3g} s"


def volume() -> str:
    from scipy.ndimage import gaussian_filter

    rock, cell = np.load("rock.npy"), np.load("phases.npy").astype("u1")
    truth = np.pad(cell, (0, len(rock) - len(cell)), "symmetric")

    def thresholded(values: np.ndarray, width: float) -> np.ndarray:
        smooth = gaussian_filter(values, width, output="f4")
        return (smooth > 98).astype("u1") + (smooth > 158)

    corner = (slice(len(cell)),) * 3
    width = min((0.6, 0.7, 0.8, 0.9, 1, 1.2), key=lambda w: float(np.mean(thresholded(rock[corner], w) != cell)))
    out, seconds = timed(partial(thresholded, rock, width))
    return f"SciPy's Gaussian with the true thresholds {np.mean(out != truth):.2%} in {seconds:.3g} s"


def stereo() -> str:
    import cv2

    left, right, truth = load("left.png"), load("right.png"), np.load("truth.npy")
    count = 16 * int(truth.max() / 16 + 1)
    margin = ((0, 0), (count, 0), (0, 0))  # without it, the first columns get no value
    wide = np.pad(left, margin, "edge"), np.pad(right, margin, "edge")

    def sgbm(side: int) -> np.ndarray:
        matcher = cv2.StereoSGBM_create(0, count, side, 24 * side**2, 96 * side**2, mode=cv2.STEREO_SGBM_MODE_HH)
        return matcher.compute(*wide)[:, count:] / 16

    def bad(out: np.ndarray) -> float:
        return float(np.mean(abs(out - truth) > 1))

    out, seconds = timed(partial(sgbm, min((3, 5, 7), key=lambda side: bad(sgbm(side)))))
    return f"OpenCV's SGBM, given the range, {bad(out):.1%} in {seconds:.3g} s"


def segment() -> str:
    import cv2

    photo, truth, marked = load("in.png"), load("truth.png"), load("strokes.png")[..., 3] > 0
    if truth.size > 4e6:  # it would take minutes
        return ""
    mask = np.where(marked, np.where(truth == 1, cv2.GC_FGD, cv2.GC_BGD), cv2.GC_PR_BGD).astype("u1")
    out, seconds = timed(lambda: cv2.grabCut(photo, mask.copy(), None, None, None, 5, cv2.GC_INIT_WITH_MASK)[0])
    return f"OpenCV's grabCut {np.mean((out % 2 == 1) == (truth == 1)):.4f} in {seconds:.3g} s"


def tomo() -> str:
    from skimage.transform import iradon_sart

    with open("scan.json") as file:
        scan = json.load(file)
    truth, sinogram = load("truth.png"), np.array(scan["sinogram"]).T

    def sart() -> np.ndarray:
        image = np.zeros((len(sinogram), len(sinogram)))
        for _ in range(30):
            image = iradon_sart(sinogram, np.array(scan["angles"], float), image, clip=(0, 255), relaxation=0.5)
        first = len(image) // 2 - len(truth) // 2
        return image[first : first + len(truth), first : first + len(truth)]

    out, seconds = timed(sart)
    return f"scikit-image's SART, rounded, {np.mean(np.round(out / 127.5) == np.round(truth / 127.5)):.4f} in {seconds:.3g} s"


def projector() -> str:
    """What BenchmarkProjector measures for 512 pixels and 180 views, with ASTRA if it is there."""
    side, angles = 512, np.linspace(0, np.pi, 180, endpoint=False)
    image = np.ones((side, side), "f4")

    def cost(work: Callable[[], np.ndarray]) -> str:
        return f"{timed(work)[1] * 1e9 / (image.size * len(angles)):.2f} ns"

    try:
        import astra
    except ImportError:
        from skimage.transform import radon

        return "scikit-image's radon: " + cost(lambda: radon(image, np.degrees(angles), circle=False))
    matrix = astra.OpTomo(astra.create_projector("linear", astra.create_proj_geom("parallel", 1, side, angles), astra.create_vol_geom(side)))
    sinogram = matrix.FP(image)
    return f"ASTRA's linear CPU projector: forward {cost(lambda: matrix.FP(image))}, adjoint {cost(lambda: matrix.BP(sinogram))}"


print({peer.__name__: peer for peer in (denoise, classes, volume, stereo, segment, tomo, projector)}[sys.argv[1]]())
