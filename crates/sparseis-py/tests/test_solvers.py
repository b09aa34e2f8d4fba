"""The solvers against NumPy, PyLops, conditions of optimality, and a known sparse answer."""

import signal
import threading
from functools import partial

import numpy as np
import pylops
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, aslinearoperator

import sparseis
from sparseis import prox, solvers
from sparseis.solvers import Relative

RANDOM = np.random.default_rng(0).normal(size=(24, 40, 2)).view(complex)[..., 0] / 24**0.5
M = RANDOM.real
SPIKES = np.zeros(40)
SPIKES[[6, 7, 30]] = 1, -2, 1.5
B = M @ SPIKES
EYE = sparseis.Identity((40,), dtype="f4")

WAVE = np.cos(2 * np.pi * (np.arange(16) / 8 - np.arange(12)[:, None] / 12))
LIVE = ~np.isin(np.arange(12), [3, 4, 9])
PICK, FOURIER = sparseis.Restriction(LIVE, 16), sparseis.Fourier(WAVE.shape)

SPARSE = {
    "ist": {"weight": Relative(0.3, 1e-4), "iterations": 400},
    "fista": {"weight": Relative(1e-3)},
    "spgl1": {},
    "pocs": {"frame": EYE, "iterations": 40},
    "cooled": {"frame": EYE, "prox": prox.soft, "last": 0.003},
    "primal_dual": {"analysis": EYE, "weight": Relative(1e-3)},
    "admm": {},
    "group_omp": {"group_len": 2},
    "omp": {},
    "mp": {},
    "irls": {},
    "smooth_descent": {},
}
OPTIONS = SPARSE | {"lsqr": {}, "cgls": {}, "wiener": {"variances": 1, "precisions": 100}}


@pytest.mark.parametrize("name", SPARSE)
@pytest.mark.parametrize(("matrix", "phase"), [(M.astype("f4"), 1), (M, 1), (RANDOM, 0.6 + 0.8j)])
def test_spikes_come_back(name, matrix, phase):
    data = matrix @ (phase * SPIKES)
    x, report = getattr(solvers, name)(matrix, data, **SPARSE[name])
    assert x.dtype == matrix.dtype
    assert_allclose(x, phase * SPIKES, atol=0.03)
    residual = np.linalg.norm(matrix @ x - data) / np.linalg.norm(data)
    assert report.residual == pytest.approx(residual, abs=1e-5)


@pytest.mark.parametrize("solver", [solvers.lsqr, solvers.cgls])
@pytest.mark.parametrize("matrix", [M, RANDOM])
def test_least_squares_over_every_kind_of_operator(solver, matrix):
    data = B * (1 - 2j)
    expected = np.linalg.solve(matrix.conj().T @ matrix + 0.25 * np.eye(40), matrix.conj().T @ data)
    for kind in (csr_array, aslinearoperator, partial(pylops.MatrixMult, dtype=matrix.dtype)):
        x, report = solver(kind(matrix), data, damping=0.5, tolerance=1e-10)
        assert_allclose(x, expected, atol=1e-8)
        assert report.stop == "converged"


def test_wiener_is_kriging():
    variances, start = np.linspace(0, 2, 40), np.ones(40)
    gain = variances[:, None] * RANDOM.conj().T
    expected = start + gain @ np.linalg.solve(RANDOM @ gain + np.eye(24) / 5, B - RANDOM @ start)
    assert_allclose(solvers.wiener(RANDOM, B, variances, 5, start=start).x, expected, atol=1e-4)


def test_fista_is_optimal_and_agrees_with_pylops():
    ours = sparseis.Matrix(M)
    x, report = solvers.fista(ours, B, weight=0.1, tolerance=1e-10)
    slope = M.T @ (B - M @ x)
    assert report.stop == "converged"
    assert_allclose(slope[x != 0], 0.1 * np.sign(x[x != 0]), atol=1e-8)
    assert abs(slope).max() < 0.1 + 1e-8
    theirs = pylops.optimization.sparsity.fista(pylops.MatrixMult(M), B, eps=0.2, niter=500)[0]
    assert_allclose(x, theirs, atol=1e-4)

    def own(x, weight):
        return np.sign(x) * np.maximum(abs(x) - weight, 0)

    assert_allclose(solvers.fista(ours, B, own, weight=0.1, step="inverse-norm").x, x, atol=1e-4)
    assert not solvers.fista(ours, B, weight=Relative(1.001)).x.any()


def test_our_complex_coefficients_shrink_by_magnitude():
    data = np.sin(np.arange(192.0) ** 2).reshape(WAVE.shape)
    spectrum = (FOURIER @ data).view(complex)
    expected = (spectrum * np.maximum(1 - 0.5 / abs(spectrum), 0)).view(float)
    unitary = sparseis.Diagonal(np.ones(spectrum.shape[:2], complex))
    for solver in (solvers.fista, partial(solvers.admm, misfit="l2", tolerance=1e-8)):
        assert_allclose(solver(unitary, FOURIER @ data, weight=0.5).x, expected, atol=1e-6)


def test_gaps_are_filled_in_each_way():
    for filled in (
        FOURIER.H @ solvers.spgl1(PICK @ FOURIER.H, WAVE[LIVE]).x,
        FOURIER.H @ solvers.omp(PICK @ FOURIER.H, WAVE[LIVE]).x,
        solvers.pocs(PICK, WAVE[LIVE], FOURIER, partial(prox.hard, count=1)).x,
        solvers.cooled(PICK, WAVE[LIVE], FOURIER, partial(prox.fan, slope=2)).x,
    ):
        assert_allclose(filled, WAVE, atol=0.01)
    filled = solvers.cooled(PICK, WAVE[LIVE], sparseis.LocalFourier(WAVE.shape, (8, 16))).x
    assert filled.dtype == "f4"
    assert_allclose(filled, WAVE, atol=0.2)


def test_long_steps_fill_sparse_data_sooner():
    wave = np.cos(2 * np.pi * 37 * np.arange(512) / 512)[:, None]
    live = np.random.default_rng(0).random(512) < 0.06
    problem = sparseis.Restriction(live, 1), wave[live], sparseis.Fourier(wave.shape), prox.half
    short, long = (
        np.linalg.norm(solvers.cooled(*problem, first=0.9, iterations=30, longest_step=n).x - wave)
        for n in (1, 4)
    )
    assert long < 0.01 * np.linalg.norm(wave) < short


def test_spgl1_meets_its_noise_or_its_radius():
    assert np.linalg.norm(M @ solvers.spgl1(M, B, noise=0.3).x - B) == pytest.approx(0.3, abs=1e-3)
    assert abs(solvers.spgl1(M, B, radius=2).x).sum() == pytest.approx(2)


def test_total_variation_is_the_fused_lasso_and_keeps_its_bounds():
    trace = np.repeat([0.0, 3, -1, 1], 10) + np.sin(np.arange(40) ** 2) / 4
    options = {"analysis": sparseis.Difference((40,)), "weight": 1.0, "tolerance": 1e-6}
    exact, positive = prox.fused_lasso(trace, 0, 1), partial(prox.bounds, lower=0)
    assert_allclose(solvers.primal_dual(EYE, trace, **options).x, exact, atol=1e-3)
    bounded = solvers.primal_dual(EYE, trace, constraint=positive, **options).x
    assert_allclose(bounded, exact.clip(0), atol=1e-3)


@pytest.mark.parametrize("kind", [sparseis.Radon, sparseis.FrequencyRadon])
def test_group_omp_on_chosen_slownesses_is_that_on_all(kind):
    radon = kind(20 * np.arange(8), [-4e-4, 0, 4e-4], 16, 0.004, band=(20, 110))
    model = np.zeros(radon.dims)
    model[2] = np.cos(np.arange(model[2].size) ** 2).reshape(model[2].shape)
    options = {"inner_iterations": 10, "iterations": 1}
    x = solvers.group_omp(radon, radon @ model, **options).x
    assert [row.any() for row in x] == [False, False, True]
    assert_allclose(x, solvers.group_omp(1 * radon, radon @ model, **options).x, atol=1e-9)


@pytest.mark.parametrize("name", OPTIONS)
def test_the_callback_sees_each_iterate_stops_and_raises(name):
    solve, seen = partial(getattr(solvers, name), sparseis.Matrix(M), B, **OPTIONS[name]), []
    x, report = solve(callback=lambda iterate: seen.append(iterate) or iterate.iterations == 2)
    assert (report.iterations, report.stop) == (2, "cancelled")
    assert [iterate.iterations for iterate in seen] == [1, 2]
    assert np.array_equal(seen[1].x, x)
    assert not np.array_equal(seen[0].x, x)
    with pytest.raises(ZeroDivisionError):
        solve(callback=lambda _: 1 / 0)


def test_an_operator_s_exception_ends_the_run_at_once():
    calls = []

    def failing(x):
        calls.append(x)
        raise KeyError("mine")

    with pytest.raises(KeyError, match="mine"):
        solvers.irls(LinearOperator((24, 40), failing, failing, dtype=float), B)
    assert len(calls) == 1


def test_another_thread_runs_meanwhile_and_its_ctrl_c_stops_the_solver():
    timer = threading.Timer(0.1, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        solvers.cooled(PICK, WAVE[LIVE], FOURIER, iterations=10**9)
    signal.signal(signal.SIGINT, before)


def test_bad_arguments_raise():
    for call, error, message in (
        (lambda: solvers.lsqr("A", B), TypeError, "str"),
        (lambda: solvers.lsqr(B, B), ValueError, "two axes"),
        (lambda: solvers.lsqr(M * np.nan, B), ValueError, "finite"),
        (lambda: solvers.lsqr(M, B[1:]), ValueError, "data has shape"),
        (lambda: solvers.lsqr(M, B * np.nan), ValueError, "finite"),
        (lambda: solvers.lsqr(M, B, start=B), ValueError, "start has shape"),
        (lambda: solvers.lsqr(M, B, iterations=-1), ValueError, "iterations"),
        (lambda: solvers.lsqr(M, B, callback=3), TypeError, "callback"),
        (lambda: solvers.fista(M, B, "soft"), TypeError, "prox.soft"),
        (lambda: solvers.fista(M, B, weight=Relative(-1)), ValueError, "weight"),
        (lambda: solvers.fista(M, B, step="long"), ValueError, "backtracking"),
        (lambda: solvers.fista(RANDOM, B, prox.bounds), ValueError, "real"),
        (lambda: solvers.spgl1(M, B, noise=1, radius=1), TypeError, "only one"),
        (lambda: solvers.pocs(M, B, FOURIER), ValueError, "columns"),
        (lambda: solvers.pocs(M, B, M), ValueError, "tight"),
        (lambda: solvers.cooled(M, B, EYE, prox.isotropic_norm), ValueError, "shrinkage"),
        (lambda: solvers.cooled(M, B, EYE, longest_step=0.5), ValueError, "longest step"),
        (lambda: solvers.wiener(M, B, B, 1), ValueError, "broadcast"),
    ):
        with pytest.raises(error, match=message):
            call()
    assert solvers.ist(M, B, step=1e6).report.stop == "not-finite"
