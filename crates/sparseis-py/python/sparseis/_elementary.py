"""Operators that know nothing seismic: matrices, layouts and differences."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments
from sparseis._algebra import Operator, OperatorLike, as_operator


class Identity(Operator):
    """``y = x``."""

    def __init__(self, shape: Sequence[int], *, dtype: DTypeLike = np.float64) -> None:
        super().__init__("identity", dtype, shape=shape)


class Diagonal(Operator):
    """``y[i] = weights[i] * x[i]``. Complex weights act on pairs of real and imaginary part."""

    def __init__(self, weights: ArrayLike, *, dtype: DTypeLike = np.float64) -> None:
        name, values = _real_or_complex("diagonal", weights)
        super().__init__(name, dtype, weights=values)


class Matrix(Operator):
    """``y = entries @ x``. Complex entries act on pairs of real and imaginary part."""

    def __init__(self, entries: ArrayLike, *, dtype: DTypeLike = np.float64) -> None:
        name, values = _real_or_complex("matrix", entries)
        super().__init__(name, dtype, entries=values)


class Reshape(Operator):
    """``y = x.reshape(to)``."""

    def __init__(
        self, shape: Sequence[int], to: Sequence[int], *, dtype: DTypeLike = np.float64
    ) -> None:
        super().__init__("reshape", dtype, shape=shape, to=to)


class Transpose(Operator):
    """``y = x.transpose(order)``."""

    def __init__(
        self, shape: Sequence[int], order: Sequence[int], *, dtype: DTypeLike = np.float64
    ) -> None:
        super().__init__("transpose", dtype, shape=shape, order=[_axis(a, shape) for a in order])


class Crop(Operator):
    """``y = x[start:stop, ...]``, with a (start, stop) for each axis in ``kept``."""

    def __init__(
        self,
        shape: Sequence[int],
        kept: Sequence[tuple[int, int]],
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("crop", dtype, shape=shape, kept=kept)


class Pad(Operator):
    """``y = np.pad(x, zeros)``, with a (before, after) for each axis."""

    def __init__(
        self,
        shape: Sequence[int],
        zeros: Sequence[tuple[int, int]],
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("pad", dtype, shape=shape, zeros=zeros)


class AlongAxis(Operator):
    """``y[i, :, k] = operator @ x[i, :, k]`` for arrays of ``shape``.

    An operator of several axes takes as many from ``axis`` on. Where its entries are complex,
    ``shape`` counts those, and the pairs stay last.
    """

    def __init__(self, operator: OperatorLike, shape: Sequence[int], axis: int) -> None:
        part = as_operator(operator)
        settings = {"parts": [part], "shape": shape, "axis": _axis(axis, shape)}
        self._define("along_axis", part.dtype, settings)


class Difference(Operator):
    """``y[i] = x[i + 1] - x[i]`` along an axis, or ``x[i + 1] - 2 x[i] + x[i - 1]`` of order 2.

    The array keeps its shape, with zeros where a neighbour is lacking.
    """

    def __init__(
        self, shape: Sequence[int], axis: int = -1, *, order: int = 1, dtype: DTypeLike = np.float64
    ) -> None:
        super().__init__("difference", dtype, shape=shape, axis=_axis(axis, shape), order=order)


class Gradient(Operator):
    """``y[k] = Difference(shape, axes[k]) @ x / spacing[k]``; by default all axes, one apart."""

    def __init__(
        self,
        shape: Sequence[int],
        axes: Sequence[int] | None = None,
        *,
        spacing: Sequence[float] | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("gradient", dtype, **_grid(shape, axes, spacing))


class Laplacian(Operator):
    """``-G.H @ G`` for that `Gradient`: summed second differences, with the edges repeated."""

    def __init__(
        self,
        shape: Sequence[int],
        axes: Sequence[int] | None = None,
        *,
        spacing: Sequence[float] | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("laplacian", dtype, **_grid(shape, axes, spacing))


def _real_or_complex(name: str, values: ArrayLike) -> tuple[str, NDArray[Any]]:
    if np.iscomplexobj(values):
        return f"complex-{name}", np.array(values, complex, order="C")
    return name, _arguments.reals(values)


def _axis(axis: int, shape: Sequence[int]) -> int:
    return axis + len(shape) if -len(shape) <= axis < 0 else axis


def _grid(
    shape: Sequence[int], axes: Sequence[int] | None, spacing: Sequence[float] | None
) -> dict[str, Any]:
    chosen = [_axis(axis, shape) for axis in (range(len(shape)) if axes is None else axes)]
    steps = [1.0] * len(chosen) if spacing is None else spacing
    return {"shape": shape, "axes": chosen, "spacing": steps}
