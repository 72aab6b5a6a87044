"""Runs a peer on the files that the benchmark has just written. Times leave out start-up and files."""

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
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def denoise() -> str:
    from skimage.restoration import denoise_nl_means, denoise_tv_chambolle

    noisy, clean = load("in.png") / 255, load("truth.png") / 255
    axis = -1 if noisy.ndim == 3 else None

    def best(method: Callable[[float], np.ndarray], strengths: list[float]) -> str:
        runs = [timed(partial(method, strength)) for strength in strengths]
        psnr, seconds = max((-10 * np.log10(np.mean((out - clean) ** 2)), took) for out, took in runs)
        return f"{psnr:.1f} dB in {seconds:.2g} s"

    tv = best(lambda w: denoise_tv_chambolle(noisy, w, channel_axis=axis), [0.08, 0.12, 0.17, 0.24])
    means = best(lambda h: denoise_nl_means(noisy, 5, 6, h, sigma=0.1, channel_axis=axis), [0.05, 0.07, 0.09])
    return f"scikit-image, tuned on the truth: total variation {tv}; non-local means {means}"


def classes() -> str:
    from skimage.filters import gaussian, threshold_multiotsu

    scan, truth = load("in.png").astype(float), load("truth.png")
    inside = scan > 0

    def smooth(width: float) -> np.ndarray:
        return gaussian(scan, width) / np.maximum(gaussian(inside.astype(float), width), 1e-9)

    def thresholded(noise: float, light: float) -> np.ndarray:
        even = smooth(noise) / np.maximum(smooth(light), 1e-9)
        return np.digitize(even, threshold_multiotsu(even[inside])) * inside

    runs = [timed(partial(thresholded, noise, light)) for noise in (0.5, 1, 1.5) for light in (20, 35, 50, 70)]
    right, seconds = max((np.mean(out == truth), took) for out, took in runs)
    return f"scikit-image, tuned on the truth: a flat field, a blur and multi-Otsu {right:.4f} right in {seconds:.2g} s"


def segment() -> str:
    import cv2

    photo, truth, marked = load("in.png"), load("truth.png"), load("strokes.png")[..., 3] > 0
    mask = np.where(marked, np.where(truth == 1, cv2.GC_FGD, cv2.GC_BGD), cv2.GC_PR_BGD).astype("u1")
    out, seconds = timed(lambda: cv2.grabCut(photo, mask, None, None, None, 5, cv2.GC_INIT_WITH_MASK)[0])
    return f"OpenCV's grabCut: {np.mean((out % 2 == 1) == (truth == 1)):.4f} right in {seconds:.2g} s"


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
    return f"scikit-image's SART, rounded: {np.mean(np.round(out / 127.5) == np.round(truth / 127.5)):.4f} right in {seconds:.2g} s"


def projector() -> str:
    """What BenchmarkProjector measures for 512 pixels and 180 views, with ASTRA if it is there."""
    side, angles = 512, np.linspace(0, np.pi, 180, endpoint=False)
    image = np.ones((side, side), "f4")

    def cost(work: Callable[[], np.ndarray]) -> str:
        return f"{min(timed(work)[1] for _ in range(3)) * 1e9 / (image.size * len(angles)):.2f} ns/voxel/view"

    try:
        import astra
    except ImportError:
        from skimage.transform import radon

        return "scikit-image's radon: " + cost(lambda: radon(image, np.degrees(angles), circle=False))
    matrix = astra.OpTomo(astra.create_projector("linear", astra.create_proj_geom("parallel", 1, side, angles), astra.create_vol_geom(side)))
    sinogram = matrix.FP(image)
    return f"ASTRA's linear CPU projector: forward {cost(lambda: matrix.FP(image))}, adjoint {cost(lambda: matrix.BP(sinogram))}"


print({"denoise": denoise, "classes": classes, "segment": segment, "tomo": tomo, "projector": projector}[sys.argv[1]]())
