"""A call that is cut short leaves no process and no file."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import labelimg
from truth import corner

ENDLESS = "import labelimg, numpy; labelimg.solve(numpy.random.default_rng(0).random((300, 300, 16)), gap=0, threads=1, time_limit=60, trace='out/trace.csv')"


@pytest.fixture
def solving():
    """A script in a process group of its own, whose command has begun its outputs."""
    Path("out").mkdir()
    with subprocess.Popen([sys.executable, "-c", ENDLESS], stderr=subprocess.PIPE, text=True, start_new_session=True, preexec_fn=take_interrupts) as script:
        try:
            while not any(Path("out").iterdir()):
                assert script.poll() is None
                time.sleep(0.01)
            yield script
        finally:
            with suppress(ProcessLookupError):
                os.killpg(script.pid, signal.SIGKILL)


def take_interrupts():
    """A shell's background job starts with them ignored."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def last_words(script):
    said = script.communicate(timeout=30)[1]
    with pytest.raises(ProcessLookupError):
        os.killpg(script.pid, 0)
    assert list(Path("out").glob(".*")) == []
    return said.splitlines()[-1]


@pytest.mark.parametrize("send", [os.killpg, os.kill], ids=["terminal", "notebook"])
def test_ctrl_c(solving, send):
    send(solving.pid, signal.SIGINT)
    assert last_words(solving) == "KeyboardInterrupt"


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the command in /proc")
def test_a_command_that_is_killed(solving):
    os.kill(int(Path(f"/proc/{solving.pid}/task/{solving.pid}/children").read_text()), signal.SIGKILL)
    assert last_words(solving) == "RuntimeError: labelimg was killed by signal 9"


def test_calls_in_threads_keep_apart():
    pictures = [corner(20, 30) * high for high in range(1, 7)]
    with ThreadPoolExecutor(3) as pool:
        np.testing.assert_array_equal([result.values for result in pool.map(labelimg.denoise, pictures)], pictures)
