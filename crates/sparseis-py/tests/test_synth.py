"""Sampling designs and synthetics against their definitions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import hilbert

import sparseis
from sparseis import synth

RICKER, X, T = synth.ricker(25, 0.002), np.linspace(0, 400, 9), 0.002 * np.arange(250)


def ricker(t):
    return (1 - 2 * (np.pi * 25 * t) ** 2) * np.exp(-((np.pi * 25 * t) ** 2))


@pytest.mark.parametrize(("scheme", "widest"), [("regular", 2), ("jittered", 4), ("piecewise", 12)])
def test_designs_keep_their_count_and_bound_their_gaps(scheme, widest):
    live = sparseis.sampling_mask((120,), 40, scheme, seed=3)
    gap = np.diff(np.flatnonzero(np.r_[True, live, True])).max() - 1
    assert live.sum() == 40
    assert sparseis.largest_gap(live) == gap <= widest


def test_the_seed_decides_a_design():
    a, b, c = (sparseis.sampling_mask((6, 9), 20, seed=seed) for seed in (1, 1, 2))
    assert a.shape == (6, 9)
    assert np.array_equal(a, b)
    assert not np.array_equal(a, c)


def test_wavelets():
    assert_allclose(RICKER.samples, ricker(RICKER.dt * (np.arange(81) - RICKER.origin)), atol=1e-6)
    turned = synth.ricker(25, 0.002, phase=90).samples
    assert_allclose(turned, -hilbert(RICKER.samples, 4096)[:81].imag, atol=1e-4)
    assert synth.ricker(25, 0.002, phase="minimum").origin == 0
    spectrum = abs(np.fft.rfft(synth.ormsby((10, 20, 50, 70), 0.002).samples, 500))
    assert_allclose(spectrum[[5, 15, 35, 60, 90]] / spectrum[35], [0, 0.5, 1, 0.5, 0], atol=0.02)


def test_events_arrive_on_time():
    wavelet = pickle.loads(pickle.dumps(RICKER))
    for event, times in (
        (synth.Event(0.1, slowness=3e-4), 0.1 + 3e-4 * X),
        (synth.Event(0.1, curvature=[1e-6], apex=100), 0.1 + 1e-6 * (X - 100) ** 2),
        (synth.Event(0.1, velocity=2000, amplitude=-2), np.hypot(0.1, X / 2000)),
    ):
        expected = event.amplitude * ricker(T - times[:, None])
        assert_allclose(synth.gather([X], 250, wavelet, [event]), expected, atol=1e-3)
    times = np.hypot(0.2, X / 2000)[:, None]
    shot = synth.layered_shot([(200, 2000), (100, 3000)], X, 250, wavelet)
    assert_allclose(shot, 0.2 * np.sqrt(0.2 / times) * ricker(T - times), atol=1e-3)


def test_models():
    shot = synth.six_layer_shot(5, 80)
    assert shot[2].argmax() == 50
    assert_allclose(shot, shot[::-1])
    assert set(np.count_nonzero(synth.folded_reflectivity(20, 200, 5), axis=1)) == {5}
    roll = synth.ground_roll([0, 120], 250, 0.004, 10, (400, 400))
    assert roll.argmax(axis=1).tolist() == [25, 100]


def test_blending_and_noise():
    delays = synth.firing_times(50, 2, 0.5) - 2 * np.arange(50)
    assert 0 <= delays.min() < 0.1 < 0.4 < delays.max() < 0.5
    combed = synth.blend([[1, 2, 3], [10, 20, 30]], [0, 0.008], 0.004)
    assert_allclose(combed, [[1, 2, 13], [13, 20, 30]], atol=1e-5)
    ones = np.ones((10, 50))
    for noise, struck in (
        (synth.gaussian_noise(ones, 20), 500),
        (synth.erratic_noise(ones, 20, 0.2, length=7), 14),
        (synth.erratic_noise(ones, 20, 0.2, "traces"), 100),
        (synth.erratic_noise(ones, 20, 0.01, "spikes"), 5),
    ):
        assert (np.count_nonzero(noise), np.sum(noise**2)) == (struck, pytest.approx(5, rel=1e-5))


def test_bad_arguments_raise():
    for call, error, message in (
        (lambda: sparseis.sampling_mask((4,), 5), ValueError, "keep"),
        (lambda: sparseis.sampling_mask((4,), 2, "even"), ValueError, "jittered"),
        (lambda: synth.ricker(300, 0.002), ValueError, "Nyquist"),
        (lambda: synth.ricker(30, 0.002, phase="maximum"), ValueError, "minimum"),
        (lambda: synth.gather([X], 9, RICKER, [synth.Event(0)]), ValueError, "exactly one"),
        (lambda: synth.gather([X], 9, RICKER.samples, []), TypeError, "ricker"),
        (lambda: synth.six_layer_shot(1 << 30, 1 << 30), ValueError, "memory"),
        (lambda: synth.folded_reflectivity(4, 4, 1 << 60), ValueError, "reflectors"),
    ):
        with pytest.raises(error, match=message):
            call()
