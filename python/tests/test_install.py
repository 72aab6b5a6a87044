"""What pip has put into the environment. installed.sh makes one."""

import base64
import hashlib
import importlib.metadata
import os
import shutil
import subprocess
import sys
from pathlib import Path

import labelimg
from labelimg import _commands


def test_the_package_and_the_command_are_the_environments():
    assert Path(labelimg.__file__).is_relative_to(sys.prefix) and Path(labelimg.__file__).with_name("py.typed").exists()
    assert shutil.which("labelimg") == f"{sys.prefix}/bin/labelimg"
    assert subprocess.check_output(["labelimg", "--version"], text=True).split()[-1] == importlib.metadata.version("labelimg")


def test_the_record_is_true():
    hashed = [file for file in importlib.metadata.files("labelimg") if file.hash]
    assert "labelimg" in [file.name for file in hashed]
    for file in hashed:
        assert base64.urlsafe_b64decode(file.hash.value + "=") == hashlib.sha256(file.read_binary()).digest(), file


def test_another_labelimg_on_the_path_is_not_used():
    Path("labelimg").symlink_to(shutil.which("false"))
    script = "import labelimg; assert labelimg.denoise([[0, 0, 9, 9]] * 4).values[0].tolist() == [0, 0, 9, 9]"
    subprocess.run([sys.executable, "-c", script], env={"PATH": os.getcwd()}, check=True)


def test_every_function_is_exported():
    functions = {name for name, value in vars(_commands).items() if getattr(value, "__module__", "") == _commands.__name__}
    assert functions == {name for name in labelimg.__all__ if name.islower()}
