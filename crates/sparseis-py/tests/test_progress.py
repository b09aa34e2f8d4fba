"""The keyword `progress` on arrays. Files are in test_surveys.py."""

import sys
import threading
from types import SimpleNamespace
from unittest.mock import MagicMock

import numpy as np
import pytest

import sparseis

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
X = 25.0 * np.arange(48)
JOBS = {
    "interpolate": {},
    "denoise": {},
    "deblend": {"times": 0.4 * np.arange(48) + 0.1 * np.sin(X), "dt": 0.004},
    "demultiple": {"offsets": X, "dt": 0.004},
    "deconvolve": {"wavelet": [-0.5, 1, -0.5]},
    "impedance": {"wavelet": [-0.5, 1, -0.5]},
    "regularize": {"sources": X},
}


@pytest.mark.parametrize("job", JOBS)
def test_shares_rise_from_0_to_1_on_the_calling_thread(gather, job):
    heard = []
    getattr(sparseis, job)(
        gather, progress=lambda share: heard.append((share, threading.get_ident())), **JOBS[job]
    )
    shares, threads = zip(*heard, strict=True)
    assert (shares[0], shares[-1]) == (0, 1)
    assert (np.diff(shares) > 0).all()
    assert set(threads) == {threading.get_ident()}


def test_an_exception_stops_the_job(gather):
    heard = []

    def stop(share):
        heard.append(share)
        if share > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        sparseis.interpolate(gather, progress=stop)
    assert len(heard) == 2
    assert heard[1] < 1
    with pytest.raises(TypeError, match="progress"):
        sparseis.interpolate(gather, progress="yes")


def test_the_bar_is_tqdms_or_a_plain_line(gather, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "tqdm", None)
    sparseis.interpolate(gather, progress=True)
    assert capsys.readouterr().err.endswith("\rinterpolate: 100%\n")

    tqdm, bar = MagicMock(), SimpleNamespace(n=0)
    bar.update = lambda gain: setattr(bar, "n", bar.n + gain)
    tqdm.tqdm.return_value.__enter__.return_value = bar
    monkeypatch.setitem(sys.modules, "tqdm", tqdm)
    sparseis.interpolate(gather, progress=True)
    assert bar.n == pytest.approx(1)
    assert not capsys.readouterr().err
