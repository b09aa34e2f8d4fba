"""The maps against values worked by hand and NumPy's formulas."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import convolve1d

from sparseis import prox

Z = np.random.default_rng(0).normal(size=(6, 5, 2)).view(complex)[..., 0]


def test_worked_values():
    x = np.array([[3.0, -1.0], [-4.0, 0.5]], "f4", order="F")
    assert prox.soft(x, 1).dtype == np.float32
    fused = partial(prox.fused_lasso, sparsity=0, smoothness=1)
    for found, expected in (
        (prox.soft(x, 1), [[2, 0], [-3, 0]]),
        (prox.hard(x, percent=25), [[0, 0], [-4, 0]]),
        (prox.half([4.25j, 1], 1), [4j, 0]),
        (prox.k_sparse(x, 1), [[0, 0], [-2.5, 0]]),
        (prox.l1_ball(x, 3), [[1, 0], [-2, 0]]),
        (prox.group_lasso([[3, 4], [1, 0]], 2.5), [[1.5, 2], [0, 0]]),
        (prox.fused_lasso([4, 5, 0, 0], 1, 1), [3, 3, 0, 0]),
        (prox.bounds(x, upper=0), [[0, -1], [-4, 0]]),
        (prox.each_trace(1j * x, inside=partial(prox.hard, count=1)), [[3j, 0], [-4j, 0]]),
        (prox.each_trace(x, inside=fused), [[2, 0], [-3, -0.5]]),
        (prox.each_trace(x, 2, inside=lambda trace, w: w * trace[::-1]), [[-2, 6], [1, -8]]),
        (prox.soft(3, 1), 2),
        (prox.soft([], 1), []),
    ):
        assert_allclose(found, expected, atol=1e-5)


@pytest.mark.parametrize("x", [Z, Z.real])
def test_formulas(x):
    size, factors, lengths = abs(x), np.arange(5) / 4, np.linalg.norm(x, axis=0)
    pooled = convolve1d(size**2, [0.25, 0.5, 0.25], mode="constant")
    around = (np.roll(size, 1, 0) ** 2 + np.roll(size, -1, 0) ** 2) / 2
    inside = abs(np.fft.fftfreq(6, 1 / 6))[:, None] <= 0.4 * (np.arange(5) + 0.5) + 1.5
    for found, gain in (
        (prox.weighted_l1(x, 0.7, factors), np.maximum(1 - 0.7 * factors / size, 0)),
        (prox.isotropic_norm(x, 2), np.maximum(1 - 2 / lengths, 0)),
        (prox.isotropic_ball(x, 2), np.minimum(2 / lengths, 1)),
        (prox.pooled_wiener(x, 2), pooled / (pooled + 4)),
        (prox.pooled_garrote(x, 1, share=0.5), np.maximum(1 - 2 / (pooled + around), 0)),
        (prox.fan(x, 0.5, 0.4, inside=prox.hard), inside & (size > 0.5)),
        (prox.smooth_gradient(x, 2), np.exp(-(size**2) / 8)),
        (prox.smooth_gradient(x, 2, "log-exp"), np.tanh(size / 2) / (size / 2)),
    ):
        assert_allclose(found, gain * x, atol=1e-12)


def test_bad_arguments_raise():
    for call, error, message in (
        (lambda: prox.soft([1.0], 1.0, count=1), TypeError, "exactly one"),
        (lambda: prox.fused_lasso([1j], 1, 1), ValueError, "real"),
        (lambda: prox.fused_lasso(Z.real, 1, 1), ValueError, "one axis"),
        (lambda: prox.bounds([1], 2, 1), ValueError, "bounds"),
        (lambda: prox.weighted_l1(Z, 1, [1, 2]), ValueError, "broadcast"),
        (lambda: prox.smooth_gradient(Z, 0), ValueError, "width"),
        (lambda: prox.fan(Z, 1, 1, inside=prox.isotropic_norm), ValueError, "shrinkage"),
        (lambda: prox.each_trace(Z, inside=prox.l1_ball), TypeError, "radius"),
        (lambda: prox.each_trace(Z, inside=partial(prox.soft, weight=1)), TypeError, "caller"),
        (lambda: prox.each_trace(Z, inside=lambda x, w: x[:2]), ValueError, "4 numbers, not 10"),
    ):
        with pytest.raises(error, match=message):
            call()
