"""Raw scans of one object, as beamlines lay them out."""

from pathlib import Path

import h5py
import numpy as np
import tifffile

from cases import Array, Cases

VIEWS, ROWS, BINS, CENTRE = 20, 3, 24, 12.3
DEGREES = np.arange(VIEWS) * 180 / VIEWS
DISCS = [(3.0, -2.0, 6.2, 0.08), (4.0, -3.0, 2.1, -0.08)]  # x, y, radius and attenuation: a ring


def frames() -> tuple[Array, Array, Array]:
    """Projections, flats and darks. The last row shows no object."""
    angles, places = np.radians(DEGREES)[:, None], np.arange(BINS) - CENTRE
    chords = sum(
        2 * level * np.sqrt(np.maximum(radius**2 - (places - x * np.cos(angles) - y * np.sin(angles)) ** 2, 0)) for x, y, radius, level in DISCS
    )
    dark, beam = 100 + np.arange(ROWS * BINS).reshape(ROWS, BINS) % 7, 20000 + 300 * np.arange(BINS)
    data = dark + beam * np.exp(-np.asarray(chords)[:, None] * np.array([1, 1, 0])[:, None])
    return data.round().astype("u2"), np.array([dark + beam] * 2, "u2"), np.array([dark] * 2, "u2")


def truth() -> Array:
    row, column = np.mgrid[:BINS, :BINS] - (BINS - 1) / 2
    inside = sum(np.sign(level) * (np.hypot(column - x, -row - y) < radius) for x, y, radius, level in DISCS)
    return np.asarray(inside, "u1")


def exchange(name: Path, axes: str = "theta:y:x", units: str = "degrees", **arrays: Array) -> None:
    with h5py.File(name, "w") as file:
        for key, values in arrays.items():
            stored = values.swapaxes(0, 1) if values.ndim == 3 and axes.startswith("y") else values
            file.create_dataset(f"exchange/{key}", data=stored, track_times=False).attrs.update({"axes": axes, "units": units})


def nexus(name: Path) -> None:
    """The groups have odd names, the flats come before and after, and one frame is invalid."""
    data, flats, darks = frames()
    keys = [2, 2, 1] + [0] * 9 + [3] + [0] * (VIEWS - 9) + [1]
    with h5py.File(name, "w") as file:
        for path, kind in {"scan7": "NXentry", "scan7/hutch": "NXinstrument", "scan7/hutch/camera": "NXdetector", "scan7/stage": "NXsample"}.items():
            file.create_group(path).attrs["NX_class"] = kind
        file["scan7/hutch/camera/data"] = np.concatenate([darks, flats[:1], data[:9], darks[:1], data[9:], flats[1:]])
        file["scan7/hutch/camera/image_key"] = keys
        file["scan7/stage/rotation_angle"] = np.radians(np.concatenate([[0, 0, 0], DEGREES[:9], [77], DEGREES[9:], [0]]))
        file["scan7/stage/rotation_angle"].attrs["units"] = "rad"


def raw_scans(cases: Cases) -> None:
    folder = Path(cases / "beamline")
    (folder / "frames").mkdir(parents=True)
    data, flats, darks = frames()
    exchange(folder / "exchange.h5", data=data, data_white=flats, data_dark=darks, theta=DEGREES)
    exchange(folder / "rows-first.h5", "y:theta:x", data=data, data_white=flats, data_dark=darks)
    exchange(folder / "no-flats.h5", data=data, data_dark=darks, theta=DEGREES)
    exchange(folder / "swapped.h5", data=data, data_white=darks, data_dark=flats, theta=DEGREES)
    exchange(folder / "short.h5", data=data, data_white=flats, data_dark=darks, theta=DEGREES[1:])
    nexus(folder / "tomo.nxs")
    for view, frame in enumerate(data):
        tifffile.imwrite(folder / "frames" / f"view{view}.tif", frame)
    integrals = -np.log((data - darks[0]) / (flats[0] - darks[0])).astype("f4")
    for name, values in {"flats": flats, "darks": darks, "sinograms": data.swapaxes(0, 1), "integrals": integrals, "truth": truth()}.items():
        np.save(folder / f"{name}.npy", np.ascontiguousarray(values))


WRITERS = [raw_scans]
