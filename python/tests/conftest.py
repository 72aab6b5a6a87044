import shutil
import tempfile

import pytest

from truth import CHECKOUT


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Each test works beside the samples, and must leave no temporary file behind."""
    folder = tmp_path / "temporary files"
    folder.mkdir()
    shutil.copytree(CHECKOUT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield folder
    assert list(folder.iterdir()) == []
