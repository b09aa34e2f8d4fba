"""Proximal maps: each returns the ``u`` with the least ``|u - x|^2 / 2 + weight * R(u)``.

The result is a new array of the shape of ``x``. Single precision stays single, all else becomes
double, and complex entries keep their phase.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native

__all__ = ["fused_lasso", "group_lasso", "half", "hard", "k_sparse", "l1_ball", "soft"]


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
    group_len = np.atleast_1d(x).shape[-1]
    return _apply("group_lasso", x, weight, group_len=group_len, l1_share=l1_share)


def fused_lasso(x: ArrayLike, sparsity: float, smoothness: float) -> NDArray[Any]:
    """The map of ``sparsity * sum(abs(u)) + smoothness * sum(abs(diff(u)))`` on a real vector."""
    if np.ndim(x) != 1:
        raise ValueError(f"the fused lasso needs one axis, not {np.ndim(x)}")
    return _apply("fused_lasso", x, 1.0, sparsity=sparsity, smoothness=smoothness)


def _threshold(
    name: str, x: ArrayLike, weight: float | None, count: int | None, percent: float | None
) -> NDArray[Any]:
    if [weight, count, percent].count(None) != 2:
        raise TypeError("give exactly one of weight, count and percent")
    return _apply(name, x, weight or 0.0, count=count, percent=percent)


def _apply(name: str, x: ArrayLike, weight: float, **settings: float | None) -> NDArray[Any]:
    array = _arguments.numbers(x, "fiuc")
    codes = "FD" if array.dtype.kind == "c" else "fd"
    result = np.array(array, codes[array.dtype.char not in "fF"], order="C")
    if not np.isfinite(result).all():
        raise ValueError("an entry is not finite")
    _native.apply_map(result.reshape(-1), name, weight, settings)
    return result
