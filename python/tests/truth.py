"""What the package is checked against: known pictures, and the command on files."""

import json
import shlex
import subprocess
from pathlib import Path

import numpy as np

CHECKOUT = Path(__file__).resolve().parents[2]


def corner(*shape):
    """A box of ones that no flip or exchange of axes leaves in place."""
    picture = np.zeros(shape, int)
    picture[tuple(slice(length // (axis + 2), None) for axis, length in enumerate(shape))] = 1
    return picture


def noisy(clean, sigma=0.15):
    return clean + np.random.default_rng(1).normal(0, sigma, clean.shape)


def command(line):
    subprocess.run(["labelimg", *shlex.split(line), "--quiet"], check=True, stdout=subprocess.DEVNULL)


def sample(name):
    command(f"convert samples/{name} -o sample.npy")
    return np.load("sample.npy")


def assert_same(got, wanted):
    np.testing.assert_array_equal(got, wanted, strict=True)


def assert_like_command(result, line):
    command(f"{line} -o values.npy --labels-out labels.npy --report report.json")
    report = json.loads(Path("report.json").read_text())
    assert_same(result.values, np.load("values.npy"))
    assert_same(result.labels, np.load("labels.npy"))
    assert (result.energy, result.lower_bound) == (report["energy"], report["lower_bound"])
    for field in report.keys() - {"input", "output", "seconds", "warnings"}:
        assert result.report[field] == report[field], field
