"""Errors and warnings speak of the caller's arguments."""

from pathlib import Path

import numpy as np
import pytest

import labelimg
from truth import corner, noisy

PICTURE = noisy(corner(20, 30))


@pytest.mark.parametrize(
    ("picture", "keywords", "message"),
    [
        ("-missing.png", {}, "-missing.png: no such file or directory"),
        ("samples", {}, "a call takes one input, .*"),
        (None, {}, "picture must be an array or a path, not NoneType"),
        ([[1, 2], [3]], {}, "picture: .*inhomogeneous.*"),
        (np.zeros((0, 5)), {}, r"picture: an array of shape \[0 5\] has no elements"),
        (np.zeros((2,) * 6), {}, "picture: .*name its axes with axes="),
        (PICTURE * 1j, {}, "picture: its elements are complex128, .*"),
        (PICTURE, {"mask": np.ones((7, 7))}, "mask: its size is 7 x 7, and the picture's is 30 x 20"),
        (PICTURE, {"mask": np.array([[None]])}, "mask: its elements are object, .*"),
        (PICTURE, {"axes": "ZYX"}, 'picture: wrong axes "ZYX".*'),
        (PICTURE, {"sigma": -1}, 'sigma= must be a number above 0, not "-1"'),
        (PICTURE, {"sigma": np.nan}, 'sigma= must be a number above 0, not "nan"'),
        (PICTURE, {"levels": []}, "levels= is empty; .*"),
        (PICTURE, {"range": (1, 2, 3)}, r"range= must be a pair, not \(1, 2, 3\)"),
        (PICTURE, {"neighbors": 6}, "neighbors= must be 4 or 8, or 6 with volume=True, .*"),
        (PICTURE, {"max_memory": 1000}, r'picture: not enough memory: .* needs max_memory="\d+MiB", .*'),
        (PICTURE, {"confidence": "sure.npy"}, "confidence= must be True or False, .*"),
    ],
)
def test_bad_input(picture, keywords, message):
    with pytest.raises(labelimg.Error, match=f"^{message}$") as raised:
        labelimg.denoise(picture, **keywords)
    assert type(raised.value) is labelimg.Error


def test_a_folder_of_one_is_a_batch_too():
    Path("folder").mkdir()
    np.save("folder/only.npy", PICTURE)
    with pytest.raises(labelimg.Error, match="a call takes one input"):
        labelimg.denoise("folder")


def test_points_need_partners():
    with pytest.raises(labelimg.Error, match="^right must be an array or a path"):
        labelimg.match([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    ("right", "message"),
    [
        ([[1, 2], [3, np.nan]], "right: row 1: a coordinate is missing or not finite"),
        (np.zeros((4, 3)), r"right: its shape is \[4 3\], and points need two columns, x and y"),
    ],
)
def test_bad_points_have_rows_and_no_lines(right, message):
    with pytest.raises(labelimg.Error, match=f"^{message}$"):
        labelimg.match([[1, 2], [3, 4]], right)


def test_an_infeasible_model():
    Path("model.uai").write_text("MARKOV 1 2 1 1 0 2 0 0")
    with pytest.raises(labelimg.InfeasibleError, match="^model.uai: "):
        labelimg.solve("model.uai")


def test_a_warning_points_at_the_call(capfd):
    with pytest.warns(labelimg.ResultWarning, match="taken as costs; see entries=$") as caught:
        result = labelimg.solve(np.stack([0.2 + 0.6 * corner(20, 30), 0.8 - 0.6 * corner(20, 30)], axis=-1))
    assert [warning.filename for warning in caught] == [__file__]
    assert result.report["warnings"] == [str(caught[0].message)] and result.report["input"] == "costs"
    assert capfd.readouterr() == ("", "")
