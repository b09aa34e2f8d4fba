"""Deblending and multiples: arrays, files and the operator."""

import numpy as np
import pytest

import sparseis

DT = 0.004


def snr(truth, result):
    return 10 * np.log10((truth**2).sum() / ((truth - result) ** 2).sum())


def ricker(lag):
    return ((1 - 2 * (lag / 3) ** 2) * np.exp(-((lag / 3) ** 2))).astype("f4")


def test_deblending_undoes_the_operator():
    shot, t = np.arange(40)[:, None], np.arange(128)
    truth = ricker(t - 30 - 0.7 * shot) - ricker(t - 100 + 0.4 * shot)
    times = 1.7e9 + 0.2 * np.arange(40) + np.random.default_rng(1).uniform(0, 0.2, 40)
    blending = sparseis.Blending(times, 128, DT)
    combed = blending.rmatvec(blending.matvec(truth.ravel())).reshape(truth.shape)
    found, report = sparseis.deblend(combed, times, dt=DT, full_output=True)
    assert snr(truth, combed) < 3
    assert snr(truth, found) > 25
    assert report["explained"] > 0.999
    np.testing.assert_allclose(found + report["residual"], combed, atol=1e-5)
    with pytest.raises(ValueError, match="39 firing times for 40 shots"):
        sparseis.deblend(combed, times[1:], dt=DT)


def test_multiples_go_from_each_gather_with_or_without_moveout():
    offsets, t = np.arange(50.0, 1201, 50), np.arange(300)

    def event(time, velocity):
        return ricker(t - np.hypot(time, offsets[:, None] / velocity) / DT)

    primaries = event(0.6, 2500) + event(0.9, 2500)
    gathers = np.stack([primaries - event(0.75, 1500)] * 2)
    with pytest.warns(UserWarning, match="velocity"):
        assert (sparseis.demultiple(gathers, offsets, dt=DT) == gathers).all()
    found = sparseis.demultiple(gathers, offsets, dt=DT, velocity=np.full(300, 2500))
    assert found.shape == gathers.shape
    assert snr(primaries, found[1]) > 15
