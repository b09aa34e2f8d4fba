import pickle

import numpy as np
import pylops
import pytest
from scipy.sparse.linalg import lsqr

import sparseis
from sparseis import prox

OFFSETS, SLOWNESSES = np.linspace(0, 500, 11), np.linspace(1e-4, 6e-4, 7)


def test_the_curvelet_is_a_real_tight_frame_for_pylops():
    operator = pylops.aslinearoperator(sparseis.Curvelet((121, 203)))
    x = np.random.default_rng(0).normal(size=121 * 203)
    assert operator.dtype == np.float64
    assert pylops.utils.dottest(operator, rtol=1e-10)
    np.testing.assert_allclose((operator.H @ (operator @ x)).ravel(), x, atol=1e-12)


@pytest.mark.parametrize(("dtype", "tolerance"), [("f4", 1e-3), ("f8", 1e-10)])
def test_every_operator_passes_the_dot_test(dtype, tolerance):
    np.random.seed(0)  # noqa: NPY002, PyLops draws from the global generator
    for operator in (
        sparseis.Curvelet((20, 21, 22), finest="wavelets", dtype=dtype),
        sparseis.Fourier((9, 14), (16, 15), dtype=dtype),
        sparseis.Windows((19, 30), (8, 16), (4, 8), dtype=dtype),
        sparseis.Restriction([True, False, True], 5, dtype=dtype),
        sparseis.Convolution((3, 40), [1, -2, 0.5], 1, dtype=dtype),
        sparseis.ConstantQ((3, 40), [1, -2, 1], 1, 30, 0.3, start=5, dtype=dtype),
        sparseis.Radon(OFFSETS, SLOWNESSES, 100, 0.004, band=(5, 60), dtype=dtype),
        sparseis.Radon(OFFSETS, SLOWNESSES / 1000, 100, 0.004, kind="parabolic", dtype=dtype),
        sparseis.Radon(OFFSETS, SLOWNESSES, 100, 0.004, kind="hyperbolic", dtype=dtype),
    ):
        copy = pickle.loads(pickle.dumps(operator))
        assert pylops.utils.dottest(pylops.aslinearoperator(copy), rtol=tolerance)
        assert operator.matvec(np.ones(operator.dims)).dtype == dtype


def test_scipy_solves_with_an_operator():
    operator, x = sparseis.Convolution((30,), [1, 0.4], 0), np.sin(np.arange(30))
    np.testing.assert_allclose(operator.matvec(x), np.convolve(x, [1, 0.4])[:30])
    np.testing.assert_allclose(
        lsqr(operator, operator.matvec(x), atol=0, btol=1e-12)[0], x, atol=1e-8
    )


def test_pylops_interpolates_with_curvelets(gather):
    live = gather.any(axis=1)
    live[15] = False
    pick, frame = map(
        pylops.aslinearoperator, (sparseis.Restriction(live, 160), sparseis.Curvelet(gather.shape))
    )
    coefficients = pylops.optimization.sparsity.fista(
        pick @ frame.H, gather[live].ravel(), niter=60, eps=0.02, alpha=1
    )[0]
    restored = (frame.H @ coefficients).reshape(gather.shape)
    assert np.linalg.norm(restored[15] - gather[15]) < 0.3 * np.linalg.norm(gather[15])


def test_bad_arguments_raise():
    with pytest.raises(ValueError, match="shape"):
        sparseis.Fourier((4, 6)).matvec(np.ones((6, 4)))
    with pytest.raises(ValueError, match="shape"):
        sparseis.Curvelet((0, 8))
    with pytest.raises(TypeError, match="float32"):
        sparseis.Curvelet((32, 32), dtype=complex)
    with pytest.raises(TypeError, match="exactly one"):
        prox.soft([1.0], 1.0, count=1)
    with pytest.raises(ValueError, match="real"):
        prox.fused_lasso([1j], 1, 1)


def test_the_maps():
    x = np.array([[3.0, -1.0], [-4.0, 0.5]], "f4", order="F")
    assert prox.soft(x, 1).dtype == np.float32
    for found, expected in (
        (prox.soft(x, 1), [[2, 0], [-3, 0]]),
        (prox.hard(x, percent=25), [[0, 0], [-4, 0]]),
        (prox.half([4.25j, 1], 1), [4j, 0]),
        (prox.k_sparse(x, 1), [[0, 0], [-2.5, 0]]),
        (prox.l1_ball(x, 3), [[1, 0], [-2, 0]]),
        (prox.group_lasso([[3, 4], [1, 0]], 2.5), [[1.5, 2], [0, 0]]),
        (prox.fused_lasso([4, 5, 0, 0], 1, 1), [3, 3, 0, 0]),
    ):
        np.testing.assert_allclose(found, expected, atol=1e-5)
