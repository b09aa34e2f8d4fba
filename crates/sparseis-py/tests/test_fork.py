"""A forked child has none of its parent's threads."""

import os
import signal
import sys

import numpy as np
import pytest

import sparseis

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="only there is fork the usual start"),
    pytest.mark.filterwarnings("ignore:.*fork"),
]
# Large enough to be shared among threads.
DATA = np.sin(np.arange(1 << 19, dtype="f4")).reshape(512, 1024)


def repeats_in_child(work, expected, generations):
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    same = False
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(60)
        same = np.array_equal(work(), expected)
        same &= generations == 1 or repeats_in_child(work, expected, generations - 1)
    finally:
        os._exit(not same)


@pytest.mark.parametrize("name", ["operator", "map", "solver", "read", "job", "process"])
def test_work_repeats_in_a_child_and_a_grandchild(name, tmp_path, gather):
    fourier = sparseis.Fourier(DATA.shape, [1024], dtype="f4")
    identity = sparseis.Identity(DATA.shape, dtype="f4")
    sparseis.write(tmp_path / "large.npy", np.tile(DATA, (4, 1)))
    sparseis.write(tmp_path / "small.npy", gather)

    def process():
        files = tmp_path / "small.npy", tmp_path / "out.npy"
        sparseis.process("deconvolve", *files, wavelet=[-0.5, 1, -0.5], force=True)
        return sparseis.read(files[1]).data

    work = {
        "operator": lambda: fourier @ DATA,
        "map": lambda: sparseis.prox.soft(DATA, 0.5),
        "solver": lambda: sparseis.solvers.ist(identity, DATA, iterations=1, callback=id).x,
        "read": lambda: sparseis.read(tmp_path / "large.npy").data,
        "job": lambda: sparseis.interpolate(gather),
        "process": process,
    }[name]
    assert repeats_in_child(work, work(), generations=2)
