"""Proximal maps: each returns the ``u`` with the least ``|u - x|^2 / 2 + weight * R(u)``.

The result is a new array of the shape of ``x``. Single precision stays single, all else becomes
double, and complex entries keep their phase. A solver takes a map as it is, or with its other
arguments in a `functools.partial`, and gives it ``x`` and the weight.
"""

import math
from typing import Any

from numpy.typing import ArrayLike, NDArray

from sparseis._maps import Map
from sparseis._maps import apply as _apply

__all__ = [
    "bounds",
    "each_trace",
    "fan",
    "fused_lasso",
    "group_lasso",
    "half",
    "hard",
    "isotropic_ball",
    "isotropic_norm",
    "k_sparse",
    "l1_ball",
    "pooled_garrote",
    "pooled_wiener",
    "smooth_gradient",
    "soft",
    "weighted_l1",
]


def soft(
    x: ArrayLike,
    weight: float | None = None,
    *,
    count: int | None = None,
    percent: float | None = None,
) -> NDArray[Any]:
    """The map of the l1 norm, by ``weight``, or so that ``count`` or ``percent`` entries stay."""
    return _threshold("soft", x, weight, count, percent)


def hard(
    x: ArrayLike,
    weight: float | None = None,
    *,
    count: int | None = None,
    percent: float | None = None,
) -> NDArray[Any]:
    """The map of the count of non-zeros, whose cut-off is ``sqrt(2 * weight)``. See `soft`."""
    return _threshold("hard", x, weight, count, percent)


def half(
    x: ArrayLike,
    weight: float | None = None,
    *,
    count: int | None = None,
    percent: float | None = None,
) -> NDArray[Any]:
    """The map of ``sum(sqrt(abs(u)))``, whose cut-off is ``1.5 * weight**(2/3)``. See `soft`."""
    return _threshold("half", x, weight, count, percent)


def k_sparse(x: ArrayLike, count: int) -> NDArray[Any]:
    """Keeps the ``count`` largest entries, and shrinks them by half the next magnitude."""
    return _apply("k_sparse", x, 0.0, count=count)


def l1_ball(x: ArrayLike, radius: float) -> NDArray[Any]:
    """The nearest point whose l1 norm is at most ``radius``."""
    return _apply("l1_ball", x, 0.0, radius=radius)


def group_lasso(x: ArrayLike, weight: float, *, l1_share: float = 0.0) -> NDArray[Any]:
    """The map of the summed l2 norms along the last axis, mixed with a share of the l1 norm."""
    return _apply("group_lasso", x, weight, l1_share=l1_share)


def fused_lasso(x: ArrayLike, sparsity: float, smoothness: float) -> NDArray[Any]:
    """The map of ``sparsity * sum(abs(u)) + smoothness * sum(abs(diff(u)))`` on a real vector."""
    return _apply("fused_lasso", x, 1.0, sparsity=sparsity, smoothness=smoothness)


def weighted_l1(x: ArrayLike, weight: float, factors: ArrayLike) -> NDArray[Any]:
    """The map of ``sum(factors * abs(u))``. The factors broadcast; zero leaves an entry free."""
    return _apply("weighted_l1", x, weight, factors=factors)


def bounds(x: ArrayLike, lower: float = -math.inf, upper: float = math.inf) -> NDArray[Any]:
    """``clip(x, lower, upper)``, for real entries."""
    return _apply("bounds", x, 0.0, lower=lower, upper=upper)


def isotropic_norm(x: ArrayLike, weight: float) -> NDArray[Any]:
    """The map of ``sum(norm(u, axis=0))``, which of a `Gradient` is the total variation."""
    return _apply("isotropic_norm", x, weight)


def isotropic_ball(x: ArrayLike, radius: float) -> NDArray[Any]:
    """The nearest point with ``norm(u, axis=0) <= radius`` everywhere."""
    return _apply("isotropic_ball", x, 0.0, radius=radius)


def each_trace(x: ArrayLike, weight: float = 1.0, *, inside: Map) -> NDArray[Any]:
    """``u[i] = inside(x[i], weight)`` for each trace, where a map would take the whole array."""
    return _apply("each_trace", x, weight, inside=inside)


def pooled_wiener(x: ArrayLike, weight: float, *, reach: int = 1) -> NDArray[Any]:
    """``x * p / (p + weight^2)``: a shrinkage of spectra, whose weight is the cut-off.

    ``p`` is the power, averaged by a triangle with ``reach`` frequencies to each side on the last
    axis. An event is strong over a band, while noise peaks by chance.
    """
    return _apply("pooled_wiener", x, weight, reach=reach)


def pooled_garrote(
    x: ArrayLike, weight: float, *, reach: int = 1, share: float = 0.0
) -> NDArray[Any]:
    """``x * max(0, 1 - weight^2 / p)``, with ``p`` as in `pooled_wiener`.

    A ``share`` of ``p`` is instead the mean power of the neighbours on the other axes, which wrap.
    """
    return _apply("pooled_garrote", x, weight, reach=reach, share=share)


def fan(x: ArrayLike, weight: float, slope: float, *, inside: Map = pooled_wiener) -> NDArray[Any]:
    """``inside`` where all wavenumbers have ``abs(k) <= slope * (f + 0.5) + 1.5``, and else zero.

    ``k`` and ``f`` count the bins of a spectrum in FFT order, with frequency last. ``inside`` is a
    threshold or a pooled shrinkage, and the weight is its cut-off.
    """
    return _apply("fan", x, weight, slope=slope, inside=inside)


def smooth_gradient(x: ArrayLike, width: float, penalty: str = "gaussian") -> NDArray[Any]:
    """``f'(x) / f''(0)``: the scaled gradient of a smooth penalty, and no proximal map.

    With ``t = abs(x) / width``, the stand-ins for l0 are ``"gaussian"``, ``1 - exp(-t^2 / 2)``;
    ``"rational"``, ``t^2 / (1 + t^2)``; and ``"hyperbolic"``, ``min(t^2, 1)``. Those for l1 are
    ``"root"``, ``sqrt(1 + t^2)``; and ``"log-exp"``, ``log(2 cosh(t))``.
    """
    return _apply("smooth_gradient", x, 0.0, width=width, penalty=penalty)


def _threshold(
    name: str, x: ArrayLike, weight: float | None, count: int | None, percent: float | None
) -> NDArray[Any]:
    if [weight, count, percent].count(None) != 2:
        raise TypeError("give exactly one of weight, count and percent")
    return _apply(name, x, weight or 0.0, count=count, percent=percent)
