"""Sparse Bayesian learning against its formulas in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sparseis
from sparseis.solvers import sparse_bayes

RNG = np.random.default_rng(0)
COMPLEX = RNG.normal(size=(24, 40, 2)).view(complex)[..., 0]
M, B = COMPLEX.real, RNG.normal(size=24)


@pytest.mark.parametrize(("a", "b"), [(M, B), (COMPLEX, B + 1j * B[::-1]), (M, B + 1j * B[::-1])])
def test_pooled_iterations_follow_their_formula(a, b):
    p, q = RNG.random((40, 40)) ** 8, RNG.random((24, 24)) ** 8
    w, n = RNG.random(40), np.full(24, 0.3)
    options = {"exponent": 0.7, "noise_exponent": 0.4, "iterations": 3}
    found = sparse_bayes(a, b, variances=w, noise=0.3, pooling=p, noise_pooling=q, **options)
    for iteration in range(4):
        inverse = np.linalg.inv((a * w) @ a.conj().T + np.diag(n))
        alpha, diagonal = inverse @ b, inverse.diagonal().real
        fit, precision = a.conj().T @ alpha, (a.conj().T @ inverse @ a).diagonal().real
        if iteration < 3:
            w = w * (p @ (w * abs(fit) ** 2) / (p @ (w * precision))) ** 0.7
            n = n * (q @ (n * abs(alpha) ** 2) / (q @ (n * diagonal))) ** 0.4
    assert (found.report.iterations, found.report.stop) == (3, "limit")
    assert_allclose(found.x, w * fit)
    assert_allclose(found.variances, w)
    assert_allclose(found.noise, n)
    assert_allclose(found.left_out_residuals, alpha / diagonal)
    assert_allclose(found.left_out_variances, 1 / diagonal)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_plane_waves_keep_their_shapes(dtype):
    waves = sparseis.NonUniformFourier((16, 2), np.random.default_rng(1).random(12), dtype=dtype)
    truth = np.zeros(waves.dims)
    truth[5] = [1, -2], [0.5, 0]
    both = sparseis.AlongAxis(np.ones((2, 2)), (16, 2), 1)
    found = sparse_bayes(waves, waves @ truth, pooling=both)
    assert found.x.dtype == found.left_out_residuals.dtype == dtype
    assert_allclose(found.x, truth, atol=1e-3)
    assert (found.noise.shape, found.left_out_residuals.shape) == ((12, 2), (12, 2, 2))
    assert_allclose(found.variances[5], 5.25 / 2, rtol=1e-2)


def test_with_one_complex_side_each_part_has_a_variance():
    synthesis = sparseis.Fourier((8,)).H
    found = sparse_bayes(synthesis, np.cos(np.pi * np.arange(8) / 2), variances=1)
    assert found.variances.shape == synthesis.dims
    # No datum sees the imaginary parts at zero and at Nyquist, so their variances stay.
    assert np.argwhere(found.variances > 1e-6).tolist() == [[0, 1], [2, 0], [4, 1]]


def test_the_callback_stops_and_raises():
    report = sparse_bayes(M, B, callback=lambda iterate: iterate.iterations == 2).report
    assert (report.iterations, report.stop) == (2, "cancelled")
    with pytest.raises(ZeroDivisionError):
        sparse_bayes(M, B, callback=lambda _: 1 / 0)


def test_bad_arguments_raise():
    for options, error, message in (
        ({"variances": B}, ValueError, "broadcast"),
        ({"noise": -1}, ValueError, "noise"),
        ({"exponent": np.nan}, ValueError, "exponent"),
        ({"pooling": M}, ValueError, "40 rows and columns"),
        ({"pooling": 1j * np.eye(40)}, TypeError, "real"),
        ({"noise_pooling": -np.eye(24)}, ValueError, "negative"),
    ):
        with pytest.raises(error, match=message):
            sparse_bayes(M, B, **options)
    with pytest.raises(ValueError, match="at most 2048"):
        sparse_bayes(sparseis.Identity((3000,)), np.ones(3000))
