import pickle

import numpy as np
import pylops
import pytest
import scipy.ndimage
from scipy.sparse.linalg import lsqr

import sparseis

OFFSETS, SLOWNESSES = np.linspace(0, 500, 11), np.linspace(1e-4, 6e-4, 7)
X = np.random.default_rng(1).normal(size=(3, 8))


def test_the_curvelet_is_a_real_tight_frame_for_pylops():
    operator = pylops.aslinearoperator(sparseis.Curvelet((121, 203)))
    x = np.random.default_rng(0).normal(size=121 * 203)
    assert operator.dtype == np.float64
    assert pylops.utils.dottest(operator, rtol=1e-10)
    np.testing.assert_allclose((operator.H @ (operator @ x)).ravel(), x, atol=1e-12)


def every_operator(dtype):
    live, rng = [True, False, True], np.random.default_rng(0)
    for name, *arguments, options in (
        ("Identity", (2, 3), {}),
        ("Diagonal", X, {}),
        ("Diagonal", X + 1j, {}),
        ("Matrix", X[:, :5] * (1 + 2j), {}),
        ("Reshape", (2, 3), (3, 2), {}),
        ("Transpose", (2, 3, 4), (2, 0, 1), {}),
        ("Crop", (4, 5), [(1, 3), (0, 4)], {}),
        ("Pad", (4, 5), [(1, 3), (0, 4)], {}),
        ("Difference", (4, 5), 0, {"order": 2}),
        ("Gradient", (4, 5), {"spacing": (2, 3)}),
        ("Laplacian", (4, 5), [1], {}),
        ("Flattening", rng.normal(size=(2, 3, 4, 20)), (1, 2), {}),
        ("SlopeDifference", rng.normal(size=(2, 3, 4, 20)), 1, {}),
        ("Curvelet", (20, 21, 22), {"finest": "wavelets"}),
        ("Fourier", (9, 14), (16, 15), {}),
        ("NonUniformFourier", (6, 5, 2), rng.random((7, 2)), {}),
        ("Windows", (19, 30), (8, 16), (4, 8), {}),
        ("Restriction", live, 5, {}),
        ("TraceMask", live, 5, {}),
        ("SincSampling", (20, 3), [4.5, 9.1], {}),
        ("TimeShift", [0.003, -0.01], 30, 0.004, {}),
        ("NormalMoveout", OFFSETS, np.full(100, 2000), 0.004, {"inverse": True}),
        ("Blending", [0, 0.05, 0.071], 20, 0.004, {"live": live}),
        ("Convolution", (3, 40), [1, -2, 0.5], 1, {}),
        ("WaveletConvolution", X, 5, 2, {}),
        ("VaryingConvolution", (3, 40), X[:2, :5], [3, 30], 2, {}),
        ("ConstantQ", (3, 40), [1, -2, 1], 1, 30, 0.3, {"start": 5}),
        ("Radon", OFFSETS, SLOWNESSES, 100, 0.004, {"band": (5, 60)}),
        ("Radon", OFFSETS, SLOWNESSES / 1000, 100, 0.004, {"kind": "parabolic"}),
        ("Radon", OFFSETS, SLOWNESSES, 100, 0.004, {"kind": "hyperbolic", "start": 0.1}),
        ("Radon", [0, 50], [0, 1e-4], 20, 0.004, {"crossline": ([0, 30, 70], [0, 2e-4])}),
        ("FrequencyRadon", OFFSETS, SLOWNESSES, 100, 0.004, {}),
    ):
        yield getattr(sparseis, name)(*arguments, **options, dtype=dtype)
    yield sparseis.AlongAxis(sparseis.Fourier((4,), dtype=dtype), (3, 4, 5), 1)
    if dtype == "f4":
        yield sparseis.LocalFourier((10, 30), (4, 16))
        yield sparseis.LocalFourier((10, 30), (4,))
        yield sparseis.PlaneWaves((2, 7, 3), 1, OFFSETS, SLOWNESSES, [5, 12, 31])


@pytest.mark.parametrize(("dtype", "tolerance"), [("f4", 1e-3), ("f8", 1e-10)])
def test_every_operator_pickles_and_passes_the_dot_test(dtype, tolerance):
    np.random.seed(0)  # noqa: NPY002, PyLops draws from the global generator
    untested = {kind for kind in vars(sparseis).values() if isinstance(kind, type)}
    for operator in every_operator(dtype):
        copy, x = pickle.loads(pickle.dumps(operator)), np.sin(np.arange(operator.shape[1]))
        assert pylops.utils.dottest(pylops.aslinearoperator(copy), rtol=tolerance)
        assert copy.matvec(x).dtype == dtype
        assert np.array_equal(copy.matvec(x), operator.matvec(x))
        untested.discard(type(copy))
    left = {kind.__name__ for kind in untested if sparseis.Operator in kind.__bases__}
    assert left == ({"LocalFourier", "PlaneWaves"} if dtype == "f8" else set())


def pairs(z):
    return np.stack([z.real, z.imag], axis=-1)


def test_operators_are_their_formulas():
    live, z = np.array([True, False, True]), X + 1j * X[::-1]
    spectrum = np.fft.rfft(X, axis=0, norm="ortho") * [[1], [2**0.5]]
    places = np.array([0.1, 0.37, 0.8, 0.95])
    waves = np.exp(2j * np.pi * np.outer(places, np.arange(3) - 1)) / 3**0.5
    steps = [np.diff(X, axis=axis, append=X.take([-1], axis)) for axis in (0, 1)]
    convolved = np.array([np.convolve(trace, [1, -2, 3])[1:-1] for trace in X])
    record = np.zeros(11)
    for start, trace in zip((0, 3, 1), X, strict=True):
        record[start : start + 8] += trace
    for operator, x, expected in (
        (sparseis.Identity(X.shape), X, X),
        (sparseis.Diagonal(X), X, X * X),
        (sparseis.Diagonal(z), pairs(z), pairs(z * z)),
        (sparseis.Matrix(X), X[0], X @ X[0]),
        (sparseis.Matrix(z), pairs(z[0]), pairs(z @ z[0])),
        (sparseis.Reshape(X.shape, (6, 4)), X, X.reshape(6, 4)),
        (sparseis.Transpose(X.shape, (-1, 0)), X, X.T),
        (sparseis.Crop(X.shape, [(1, 3), (2, 7)]), X, X[1:3, 2:7]),
        (sparseis.Pad(X.shape, [(1, 3), (2, 0)]), X, np.pad(X, [(1, 3), (2, 0)])),
        (sparseis.AlongAxis(X.T, X.shape, 0), X, X.T @ X),
        (sparseis.AlongAxis(sparseis.Fourier((3,)), X.shape, -2), X, pairs(spectrum)),
        (sparseis.Difference(X.shape), X, steps[1]),
        (sparseis.Difference(X.shape, 0, order=2), X, np.pad(np.diff(X, 2, 0), [(1, 1), (0, 0)])),
        (sparseis.Gradient(X.shape, spacing=(2, 5)), X, [steps[0] / 2, steps[1] / 5]),
        (sparseis.Laplacian(X.shape), X, scipy.ndimage.laplace(X, mode="nearest")),
        (sparseis.NonUniformFourier(X.shape, places, tolerance=1e-9), pairs(z), pairs(waves @ z)),
        (sparseis.Restriction(live, 8), X, X[live]),
        (sparseis.Restriction(X > 0, 1), X[..., None], X[X > 0][:, None]),
        (sparseis.TraceMask(live, 8), X, X * live[:, None]),
        (sparseis.SincSampling(X.shape, [2, 0]), X, X[[2, 0]]),
        (sparseis.TimeShift([1.0] * 3, 8, 0.5), X, np.pad(X, [(0, 0), (2, 0)])[:, :8]),
        (sparseis.Blending([5, 8, 6], 8, 1.0), X, record),
        (sparseis.Convolution(X.shape, [1, -2, 3], 1), X, convolved),
        (sparseis.WaveletConvolution(X, 3, 1), np.array([1, -2, 3]), convolved),
        (sparseis.VaryingConvolution(X.shape, [[1], [8]], [0, 7], 0), X, X * np.arange(1, 9)),
    ):
        assert (operator.dims, operator.dimsd) == (x.shape, np.shape(expected))
        np.testing.assert_allclose(operator.matvec(x), np.ravel(expected), atol=1e-7)


def test_moveout_flattens_a_hyperbola_and_restores_it():
    lags = 0.004 * np.arange(200) - np.hypot(0.4, OFFSETS[:, None] / 2000)
    gather, arguments = np.exp(-((lags / 0.016) ** 2)), (OFFSETS, np.full(200, 2000), 0.004)
    moveout = sparseis.NormalMoveout(*arguments)
    np.testing.assert_allclose((moveout @ gather)[:, 100], 1, atol=1e-3)
    restored = sparseis.NormalMoveout(*arguments, inverse=True) @ moveout @ gather
    np.testing.assert_allclose(restored, gather, atol=2e-3)
    assert moveout.live[-1, [20, 100]].tolist() == [False, True]


def test_an_event_along_the_slopes_is_flattened_and_destroyed():
    i, j, t = np.ogrid[:5, :4, :60]
    cube = np.exp(-(((t - 30 - 1.3 * (i - 2) + 0.6 * j) / 4) ** 2))
    slopes = np.stack([np.full(cube.shape, 1.3), np.full(cube.shape, -0.6)])
    assert abs(sparseis.Flattening(slopes, (2, 0)) @ cube - cube[2, 0]).max() < 2e-3
    for axis in (0, 1):
        assert abs(sparseis.SlopeDifference(slopes, axis) @ cube).max() < 2e-3
        assert abs(sparseis.SlopeDifference(-slopes, axis) @ cube).max() > 0.1


def test_estimated_slopes_are_those_of_the_beds_and_flatten_them():
    i, j, t = np.ogrid[:9, :8, :120]
    bed = t - 1.3 * (i - 4) + 0.6 * (j - 4)
    cube = np.sin(0.6 * bed) + np.sin(0.41 * bed)
    holed = np.asfortranarray(cube * ((i + 2 * j) % 5 > 0))
    slopes = sparseis.estimate_slopes(holed, period=12)
    assert (slopes.shape, slopes.dtype) == ((2, *cube.shape), "f4")
    assert abs(np.moveaxis(slopes, 0, -1) - [1.3, -0.6]).max() < 0.1
    assert abs(sparseis.Flattening(slopes, (4, 4)) @ cube - cube[4, 4])[..., 20:100].max() < 0.2


def test_plane_waves_along_two_axes_are_their_sum_and_stay_single():
    x, y, p, q, f = [0, 20, 55, 70], [-10, 35], [-4e-4, 0, 7e-4], [1e-4, 3e-4], [8, 21, 40, 47]
    model = (X + 1j * X[::-1]).reshape(3, 2, 4)
    both = sparseis.PlaneWaves((4, 2, 4), 1, y, q, f) @ sparseis.PlaneWaves((3, 2, 4), 0, x, p, f)
    along = [np.exp(-2j * np.pi * np.einsum("x,p,f->xpf", *own, f)) for own in ((x, p), (y, q))]
    expected = pairs(np.einsum("xpf,yqf,pqf->xyf", *along, model))
    np.testing.assert_allclose(both @ pairs(model), expected, atol=1e-5)
    assert (sparseis.Identity(both.dimsd) @ both).dtype == "f4"


def test_one_entry_of_the_frequency_radon_is_a_plane_wave():
    radon = sparseis.FrequencyRadon(OFFSETS, SLOWNESSES, 50, 0.004, band=(10, 40))
    model = np.zeros(radon.dims)
    model[2, 3, 0] = 1
    times = 0.004 * np.arange(50) - SLOWNESSES[2] * OFFSETS[:, None]
    wave, gather = np.cos(2 * np.pi * radon.frequencies[3] * times), radon @ model
    np.testing.assert_allclose(gather / gather[0, 0], wave, atol=1e-6)


def test_a_dipping_wave_lies_in_the_wedge_of_its_scale_and_direction():
    curvelet = sparseis.Curvelet((64, 64), scales=3)
    wave = np.cos(2 * np.pi * (20 * np.arange(64) - 8 * np.arange(64)[:, None]) / 64)
    coefficients = curvelet @ wave
    wedges = curvelet.wedges(coefficients)
    assert [len(scale) for scale in wedges] == [len(scale) for scale in curvelet.directions]
    assert sum(2 * wedge.size for scale in wedges for wedge in scale) == coefficients.size
    assert curvelet.directions[0] == [None]
    k, f = curvelet.directions[2][np.argmax([np.linalg.norm(wedge) for wedge in wedges[2]])]
    assert -k / f == pytest.approx(8 / 20, abs=0.15)
    for wedge in wedges[1] + wedges[2]:
        wedge[...] = 0
    assert np.abs(curvelet.H @ coefficients).max() < 1e-10


def test_a_pickle_of_the_first_release_loads():
    settings = {"offsets": [0.0], "slownesses": [0.0], "samples": 4, "dt": 0.004, "kind": "linear"}
    radon = (kind := pickle.loads(b"csparseis._operators\nRadon\n.")).__new__(kind)
    radon.__setstate__({"dtype": np.dtype("f8"), "_recipe": ("radon", False, settings)})
    np.testing.assert_allclose(radon.matvec([1, 2, 3, 4]), [1, 2, 3, 4])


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
    for make, error, message in (
        (lambda: sparseis.Fourier((4, 6)).matvec(np.ones((6, 4))), ValueError, "shape"),
        (lambda: sparseis.Curvelet((0, 8)), ValueError, "shape"),
        (lambda: sparseis.Curvelet((32, 32), dtype=complex), TypeError, "float32"),
        (lambda: sparseis.Curvelet((32, 32)).wedges(np.ones(3)), ValueError, "shape"),
        (lambda: sparseis.Identity((-1,)), ValueError, "out of range"),
        (lambda: sparseis.Matrix([1, 2]), ValueError, "two axes"),
        (lambda: sparseis.Diagonal(np.ones((1,) * 33)), ValueError, "32 axes"),
        (lambda: sparseis.Difference((4,), 1), ValueError, "axis"),
        (lambda: sparseis.Difference((4,), order=3), ValueError, "order"),
        (lambda: sparseis.Flattening(X, [0]), ValueError, "spatial"),
        (lambda: sparseis.Flattening(X[None], [3]), ValueError, "reference"),
        (lambda: sparseis.SlopeDifference(1e300 * X[None]), ValueError, "finite"),
        (lambda: sparseis.SlopeDifference(X[None], 1), ValueError, "axis"),
        (lambda: sparseis.estimate_slopes(X[0], 10), ValueError, "axes"),
        (lambda: sparseis.estimate_slopes(X, 1), ValueError, "period"),
        (lambda: sparseis.estimate_slopes(X * np.nan, 10), ValueError, "finite"),
        (lambda: sparseis.estimate_slopes(X + 1j, 10), TypeError, "real"),
        (lambda: sparseis.PlaneWaves((2, 1), 0, [0], [0], [5]), ValueError, "slownesses"),
        (lambda: sparseis.PlaneWaves((1, 1), -1, [0], [0], [5]), ValueError, "axis"),
        (lambda: sparseis.PlaneWaves((1, 1), 0, [], [0], [5]), ValueError, "positions"),
        (lambda: sparseis.TraceMask([1, 0], 4), TypeError, "booleans"),
        (lambda: sparseis.FrequencyRadon([0], [0], 4, 1, kind="hyperbolic"), ValueError, "kind"),
        (lambda: sparseis.Pad((1,), [(0, 1 << 39)]), ValueError, "memory"),
        (lambda: sparseis.Windows((1 << 39,), (4,), (2,)), ValueError, "memory"),
        (lambda: sparseis.Windows((1 << 22,), (1 << 21,), ((1 << 21) - 1,)), ValueError, "memory"),
    ):
        with pytest.raises(error, match=message):
            make()
