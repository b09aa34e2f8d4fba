"""Combined operators, and the solvers of SciPy and PyLops, against dense matrices."""

import pickle
import subprocess
import sys

import numpy as np
import pylops
import pytest
import scipy.linalg
import scipy.sparse.linalg as sparse
from numpy.testing import assert_allclose
from pylops.optimization import sparsity
from scipy.sparse import csr_array

import sparseis

A = sparseis.Convolution((2, 6), [1, -0.5, 0.2], 1)
B = sparseis.Convolution((2, 6), [0.3, 1], 0, dtype="f4")
F = sparseis.Fourier((2, 6))


def dense(operator):
    return np.stack([operator.matvec(unit) for unit in np.eye(operator.shape[1])], axis=1)


def test_combinations_are_those_of_the_matrices_and_pickle():
    a, b, f = dense(A), dense(B), dense(F)
    for operator, matrix in (
        (F @ A, f @ a),
        (A * B, a @ b),
        (A + B, a + b),
        (A - B / 4, a - b / 4),
        (-F * 3, -3 * f),
        (np.float32(2) * F.T, 2 * f.T),
        (((F @ A).H @ F + 0.5 * B).H, (a.T @ f.T @ f + 0.5 * b).T),
        (sparseis.vstack([F, A, B]), np.vstack([f, a, b])),
        (sparseis.hstack([F.H, A]), np.hstack([f.T, a])),
        (sparseis.block_diag([F, A]), scipy.linalg.block_diag(f, a)),
    ):
        copy = pickle.loads(pickle.dumps(operator))
        assert type(copy) is sparseis.Operator
        assert_allclose(dense(copy), matrix, atol=1e-6)
        assert_allclose(dense(copy.H), matrix.T, atol=1e-6)


def test_precision_and_shapes_carry_over():
    assert [(B @ B).dtype, (2.0 * B).dtype, (A @ B).dtype] == ["f4", "f4", "f8"]
    assert sparseis.hstack([F.H, F.H]).dims == (16, 2)
    assert sparseis.hstack([F.H, A]).dims == (28,)
    x = np.arange(12.0)
    assert ((F @ A) @ x.reshape(2, 6)).shape == F.dimsd
    assert_allclose(F @ x, dense(F) @ x, atol=1e-12)
    assert_allclose(F @ np.eye(12)[:, :3], dense(F)[:, :3])


def test_a_column_gives_a_flat_product_but_stays_a_column_in_scipy_and_pylops():
    x = np.cos(np.arange(12))[:, None]
    assert A.matvec(x).shape == A.rmatvec(x).shape == (12,)
    assert (A @ x).shape == A.matmat(x).shape == A.rmatmat(x).shape == (12, 1)
    for library in (sparse, pylops):
        theirs = library.aslinearoperator(A)
        assert issubclass(type(theirs), library.LinearOperator)
        assert_allclose((theirs + theirs).matvec(x), 2 * dense(A) @ x)


@pytest.mark.parametrize("unit", [1, 1 + 2j])
def test_foreign_operators_combine_as_their_matrices(unit):
    a, m = dense(A), unit * np.sin(np.arange(144.0)).reshape(12, 12)
    theirs = pylops.MatrixMult(m, dtype=m.dtype), sparse.aslinearoperator(m), csr_array(m)
    for other in theirs:
        for operator, matrix in (
            (A @ other, a @ m),
            (A - other, a - m),
            (sparseis.vstack([other, F]), np.vstack([m, dense(F)])),
            (sparseis.hstack([m, A, other]), np.hstack([m, a, m])),
            (unit * sparseis.block_diag([other, A]), unit * scipy.linalg.block_diag(m, a)),
        ):
            copy = pickle.loads(pickle.dumps(operator))
            assert type(copy) is sparseis.Operator
            assert_allclose(dense(copy), matrix, atol=1e-12)
            assert_allclose(dense(copy.H), matrix.conj().T, atol=1e-12)
        assert_allclose(dense(other - A), m - a, atol=1e-12)
    for product in (theirs[0] @ A, theirs[1] @ sparse.aslinearoperator(A), theirs[2] @ A):
        assert_allclose(dense(product), m @ a, atol=1e-12)
    assert_allclose(m @ A, m @ a, atol=1e-12)


def test_a_local_frame_keeps_a_combination_single():
    frame = sparseis.LocalFourier((2, 6), (4, 8))
    assert (A @ frame.H @ frame).dtype == "f4"
    assert_allclose(dense(A @ frame.H @ frame), dense(A), atol=1e-5)


def test_bad_combinations_raise():
    for combine, error, message in (
        (lambda: A @ F, ValueError, "do not fit"),
        (lambda: A + F, ValueError, "differ"),
        (lambda: A @ np.ones(5), ValueError, "shape"),
        (lambda: A + 1, TypeError, "unsupported"),
        (lambda: np.nan * A, ValueError, "finite"),
        (lambda: 1e300 * B, ValueError, "finite"),
        (lambda: sparseis.vstack([]), ValueError, "no operators"),
        (lambda: sparseis.vstack([A, F.H]), ValueError, "columns"),
        (lambda: sparseis.hstack([A, F]), ValueError, "rows"),
        (lambda: sparseis.block_diag([A, "B"]), TypeError, "str"),
    ):
        with pytest.raises(error, match=message):
            combine()


def test_combinations_nest_a_thousand_deep_and_no_more():
    operator, x = A, np.arange(12.0)
    for _ in range(1000):
        operator = operator + A
    assert_allclose(operator @ x, 1001 * (A @ x))
    product = A
    for _ in range(1000):
        product = product @ sparseis.Identity(A.dims)
    assert_allclose(product @ x, A @ x)
    with pytest.raises(ValueError, match="1000 levels"):
        operator + A


def test_the_algebra_needs_no_scipy():
    script = (
        "import sys; sys.modules['scipy'] = None\n"
        "import numpy as np, pickle, sparseis\n"
        "f = sparseis.Fourier((5,))\n"
        "twice = pickle.loads(pickle.dumps(np.float64(2) * f.H @ f))\n"
        "assert np.allclose(twice @ np.arange(5), 2 * np.arange(5))"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("combined", [False, True])
@pytest.mark.parametrize(
    ("solver", "options"),
    [
        (sparsity.ista, {"niter": 300, "eps": 1e-2}),
        (sparsity.fista, {"niter": 200, "eps": 1e-2}),
        (sparsity.irls, {"nouter": 5, "kind": "data", "epsR": 1e-2}),
        (sparsity.irls, {"nouter": 20, "kind": "model"}),
        (sparsity.irls, {"nouter": 5, "kind": "datamodel", "epsI": 1e-2, "epsR": 1e-2}),
        (sparsity.omp, {"niter_outer": 2}),
        (sparsity.omp, {"niter_outer": 30, "niter_inner": 0, "normalizecols": True}),
    ],
)
def test_pylops_recovers_spikes_as_with_the_matrix(solver, options, combined):
    operator = sparseis.Convolution((2, 16), [-0.3, 1, -0.3], 1)
    if combined:
        operator = 1.5 * sparseis.Fourier((2, 16)) @ operator
    spikes = np.zeros((2, 16))
    spikes[0, 4], spikes[1, 11] = 1, -2
    data = operator.matvec(spikes)
    found = solver(operator, data, **options)[0].ravel()
    expected = solver(pylops.MatrixMult(dense(operator)), data, **options)[0]
    assert_allclose(found, expected, atol=1e-3)
    assert_allclose(found, spikes.ravel(), atol=0.02)


@pytest.mark.parametrize("solver", [sparse.lsqr, sparse.lsmr])
def test_scipy_finds_the_least_squares(solver):
    operator = sparseis.vstack([F @ A, 0.1 * B])
    data = np.sin(np.arange(operator.shape[0]))
    expected = np.linalg.lstsq(dense(operator), data, rcond=None)[0]
    assert_allclose(solver(operator, data, atol=1e-12, btol=1e-12)[0], expected, atol=1e-8)


def test_scipy_finds_the_singular_values():
    radon = sparseis.Radon([0, 50, 100], [0, 2e-4], 16, 0.004)
    for operator in (radon, radon.H):
        left, values, right = sparse.svds(operator, k=3, v0=np.sin(np.arange(32)))
        assert_allclose(sorted(values), sorted(scipy.linalg.svdvals(dense(operator)))[-3:])
        assert_allclose(operator @ right.T, left * values, atol=1e-8)
