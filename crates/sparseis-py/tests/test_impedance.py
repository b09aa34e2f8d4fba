"""Impedance and wells: on arrays, on files and on a cluster."""

import numpy as np
import pytest

import sparseis
import sparseis.dask

pytestmark = pytest.mark.filterwarnings("ignore:the background is the well's")
DT = 0.004
LAGS = (np.pi * 25 * DT * np.arange(-15, 16)) ** 2
WAVELET = (1 - 2 * LAGS) * np.exp(-LAGS)
BEDS = np.repeat(np.random.default_rng(0).uniform(4000, 6000, 40), [5, 9, 4, 14] * 10)
TRUTH = np.tile(BEDS, (12, 1))
TRACE = np.convolve(np.diff(np.log(BEDS), append=np.log(BEDS[-1])) / 2, WAVELET, "same")
DATA = np.tile(TRACE, (12, 1)).astype("f4")


@pytest.fixture
def well(tmp_path):
    times = DT * (np.arange(len(BEDS)) - 0.5)
    np.savetxt(tmp_path / "log.txt", np.c_[times, BEDS], header="time (s)  impedance")
    return sparseis.Well(tmp_path / "log.txt", at={"cdp": 5})


def test_an_array_and_its_background():
    background = np.full(DATA.shape, 5000.0)
    result = sparseis.impedance(DATA, wavelet=WAVELET, background=background)
    assert np.corrcoef(result.ravel(), TRUTH.ravel())[0, 1] > 0.8
    with pytest.raises(ValueError, match="background"):
        sparseis.impedance(DATA, wavelet=WAVELET, background=background[1:])
    with pytest.warns(UserWarning, match="relative"):
        sparseis.impedance(DATA, wavelet=WAVELET)


def test_both_jobs_tie_a_well(well):
    for job in (sparseis.deconvolve, sparseis.impedance):
        _, report = job(DATA, dt=DT, wavelet=WAVELET, well=well, full_output=True)
        assert report["well"]["trace"] == 5
        assert report["well"]["best_correlation"] > 0.95
    with pytest.raises(ValueError, match="trace"):
        sparseis.impedance(DATA, dt=DT, well=sparseis.Well(well.log))


def test_a_cluster_writes_the_commands_bytes(tmp_path, command, well, client):
    source, ours, theirs = (tmp_path / f"{name}.npy" for name in ("in", "ours", "theirs"))
    np.save(source, DATA)
    command("impedance", source, theirs, "--dt", DT, "--well", well.log, "--well-at", "cdp=5")
    report = sparseis.dask.process(client, "impedance", source, ours, dt=DT, well=well)
    assert report["well"] == sparseis.impedance(DATA, dt=DT, well=well, full_output=True)[1]["well"]
    assert ours.read_bytes() == theirs.read_bytes()
