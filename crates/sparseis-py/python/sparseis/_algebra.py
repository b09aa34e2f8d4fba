"""What all operators can do: products, sums and stacks, here and with SciPy and PyLops."""

import math
import sys
from collections.abc import Iterable
from numbers import Complex, Real
from typing import Any, Protocol, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments, _foreign, _native, _vectors
from sparseis._vectors import Shape

# Applying a combination takes stack space for each level.
MOST_LEVELS = 1000
_ONLY_SINGLE = ("local-fourier", "plane-waves")


class _Shaped(Protocol):
    @property
    def shape(self) -> tuple[int, ...]: ...


# One of ours, of SciPy or of PyLops, or a dense or sparse matrix.
OperatorLike: TypeAlias = _Shaped


class Operator:
    """A real matrix-free matrix. A complex coefficient counts as its real and imaginary part.

    ``A @ B``, ``A + B``, ``A - B``, ``2 * A``, ``A / 2``, ``-A`` and ``A.H`` are operators that run
    in Rust. ``B`` may also be one of SciPy or PyLops. ``A @ x`` applies it to a flat array, to one
    of shape ``dims``, or to the columns of a matrix.

    Attributes:
        shape: (rows, columns).
        dtype: float32 or float64. It is complex only with a complex factor or foreign part.
        dims, dimsd: the array shapes of the input and the output of `matvec`.
    """

    # NumPy then leaves its scalar times an operator to `__rmul__`.
    __array_ufunc__ = None

    def __init__(self, name: str, dtype: DTypeLike, **settings: Any) -> None:
        if np.dtype(dtype) not in (np.float32, np.float64):
            raise TypeError(f"dtype must be float32 or float64, not {np.dtype(dtype)}")
        self._define(name, np.dtype(dtype), settings)

    def _define(self, name: str, dtype: np.dtype[Any], settings: dict[str, Any]) -> None:
        self.dtype: np.dtype[Any] = dtype
        self._recipe = name, _vectors.is_single(dtype), settings
        parts: list[Operator] = settings.get("parts", [])
        self._levels: int = max((part._levels + 1 for part in parts), default=0)
        if self._levels > MOST_LEVELS:
            raise ValueError(f"operators are combined more than {MOST_LEVELS} levels deep")
        self._only_single: bool = name in _ONLY_SINGLE or any(p._only_single for p in parts)
        self._native = self._planned(dtype)
        self.dims, self.dimsd = (
            (*shape, 2) if is_complex and dtype.kind == "f" else tuple(shape)
            for shape, is_complex in self._native.spaces
        )
        self.shape = math.prod(self.dimsd), math.prod(self.dims)

    def _planned(self, dtype: np.dtype[Any]) -> _native.Operator:
        name, _, settings = self._recipe
        if "parts" in settings:
            settings = settings | {"parts": [part._native_in(dtype) for part in settings["parts"]]}
        return _native.Operator(name, _vectors.is_single(dtype), settings)

    def _native_in(self, dtype: np.dtype[Any]) -> _native.Operator:
        if dtype.kind != self.dtype.kind:
            real = self._native_in(np.dtype(dtype.char.lower()))
            return _native.Operator("on_both_parts", _vectors.is_single(dtype), {"parts": [real]})
        return self._native if dtype == self.dtype else self._planned(dtype)

    def matvec(self, x: ArrayLike) -> NDArray[Any]:
        """The flat product with ``x``, which is flat, a column, or of shape ``dims``."""
        return self._apply(x, self.dims, adjoint=False)

    def rmatvec(self, y: ArrayLike) -> NDArray[Any]:
        """The flat product of the adjoint with ``y``: flat, a column, or of shape ``dimsd``."""
        return self._apply(y, self.dimsd, adjoint=True)

    def matmat(self, columns: ArrayLike) -> NDArray[Any]:
        """The products with the columns of a matrix."""
        return self._apply_each(columns, adjoint=False)

    def rmatmat(self, columns: ArrayLike) -> NDArray[Any]:
        """The products of the adjoint with the columns of a matrix."""
        return self._apply_each(columns, adjoint=True)

    def _apply(self, x: ArrayLike, dims: Shape, adjoint: bool) -> NDArray[Any]:
        array = _vectors.shaped("input", x, dims)
        if array.dtype.kind == "c" and self.dtype.kind == "f":
            real, imaginary = (
                self._apply(part, dims, adjoint) for part in (array.real, array.imag)
            )
            return np.asarray(real + 1j * imaginary)
        return self._native.apply(_vectors.flat(array, self.dtype), adjoint).view(self.dtype)

    def _apply_each(self, columns: ArrayLike, adjoint: bool) -> NDArray[Any]:
        array, size = _arguments.numbers(columns, "fiuc"), self.shape[not adjoint]
        if array.ndim != 2:
            raise ValueError(f"the input has shape {array.shape}, but a matrix is needed")
        return np.stack([self._apply(column, (size,), adjoint) for column in array.T], axis=1)

    @property
    def H(self) -> "Operator":
        """The adjoint."""
        return _combined("adjoint", [self])

    @property
    def T(self) -> "Operator":
        """The transpose of a real operator, which is its adjoint."""
        if self.dtype.kind == "c":
            raise TypeError("a complex operator has only its adjoint, H")
        return self.H

    @overload
    def __matmul__(self, other: NDArray[Any] | list[Any]) -> NDArray[Any]: ...
    @overload
    def __matmul__(self, other: OperatorLike) -> "Operator": ...
    def __matmul__(self, other: Any) -> Any:
        if _foreign.is_operator(other):
            if self.shape[1] != other.shape[0]:
                raise ValueError(f"cannot multiply {self} by {other!r}: the sizes do not fit")
            return _combined("product", [self, as_operator(other)])
        array = _arguments.numbers(other, "fiuc")
        if array.ndim > 1 and array.shape == self.dims:
            return self.matvec(array).reshape(self.dimsd)
        if array.ndim == 2 and len(array) == self.shape[1]:
            return self.matmat(array)
        return self.matvec(array)

    def __rmatmul__(self, other: Any) -> Any:
        if _foreign.is_operator(other):
            return as_operator(other) @ self
        rows = _arguments.numbers(other, "fiuc").conj()
        return (self.rmatvec(rows) if rows.ndim == 1 else self.rmatmat(rows.T).T).conj()

    def __mul__(self, other: Any) -> Any:
        return self._scaled(other) if isinstance(other, Complex) else self @ other

    def __rmul__(self, factor: complex) -> "Operator":
        if not isinstance(factor, Complex):
            return NotImplemented
        return self._scaled(factor)

    def __truediv__(self, divisor: complex) -> "Operator":
        return self.__rmul__(1 / divisor)

    def __neg__(self) -> "Operator":
        return self._scaled(-1.0)

    def __add__(self, other: OperatorLike) -> "Operator":
        if not _is_matrix(other):
            return NotImplemented
        if self.shape != other.shape:
            raise ValueError(f"cannot add {self} and one of shape {other.shape}: the sizes differ")
        return _combined("sum", [self, as_operator(other)])

    __radd__ = __add__

    def __sub__(self, other: OperatorLike) -> "Operator":
        return self + -as_operator(other) if _is_matrix(other) else NotImplemented

    def __rsub__(self, other: OperatorLike) -> "Operator":
        return (-self).__add__(other)

    def _scaled(self, factor: Any) -> "Operator":
        if not abs(complex(factor)) <= float(np.finfo(self.dtype).max):
            raise ValueError(f"the factor {factor} is not a finite {self.dtype}")
        if isinstance(factor, Real):
            return _combined("scaled", [self], factor=float(factor))
        dtype, weights = np.result_type(self.dtype, "F"), np.full(self.dimsd, complex(factor))
        return _defined("complex-diagonal", dtype, {"weights": weights}) @ self

    # PyLops calls these.
    _matvec = matvec
    _rmatvec = rmatvec

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        # PyLops composes only its own operators and SciPy's, and takes any other for an array. To
        # SciPy this must be no such operator, or its sums would need a column from `matvec`.
        if sys._getframe(1).f_globals.get("__name__", "").startswith("pylops."):
            return sys.modules["scipy.sparse.linalg"].LinearOperator  # type: ignore[no-any-return]
        return type(self)

    def eigs(self, *arguments: Any, **options: Any) -> Any:
        """PyLops' method of this name, by which its ``ista`` and ``fista`` find their step."""
        import pylops

        return pylops.aslinearoperator(self).eigs(*arguments, **options)

    def apply_columns(self, cols: ArrayLike) -> Any:
        """These columns alone as an operator of PyLops, which its ``omp`` asks for."""
        import pylops

        return pylops.aslinearoperator(self).apply_columns(cols)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        name, _, settings = self._recipe
        self._define(name, self.dtype, settings)

    def __repr__(self) -> str:
        return f"<{self.shape[0]}x{self.shape[1]} {type(self).__name__} of {self.dtype}>"


def vstack(operators: Iterable[OperatorLike]) -> Operator:
    """The operators one above another: all take the same input, and their outputs are joined."""
    parts = _listed(operators)
    if len({part.shape[1] for part in parts}) > 1:
        raise ValueError(f"cannot stack {parts}: their numbers of columns differ")
    return _combined("vstack", parts)


def hstack(operators: Iterable[OperatorLike]) -> Operator:
    """The operators side by side: each takes its piece of the input, and the outputs are added."""
    parts = _listed(operators)
    if len({part.shape[0] for part in parts}) > 1:
        raise ValueError(f"cannot stack {parts}: their numbers of rows differ")
    return vstack(part.H for part in parts).H


def block_diag(operators: Iterable[OperatorLike]) -> Operator:
    """The operators on a diagonal: each takes its piece of the input to its piece of the output."""
    return _combined("block_diag", _listed(operators))


def as_operator(other: OperatorLike) -> Operator:
    """One of ours that is ``other``, or that calls it."""
    return other if isinstance(other, Operator) else _defined("foreign", *_foreign.settings(other))


def common_type(operators: list[Operator]) -> np.dtype[Any]:
    """Double precision unless all are single, or one can be nothing else."""
    single = all(_vectors.is_single(operator.dtype) for operator in operators)
    single |= any(operator._only_single for operator in operators)
    return _vectors.number_type(single, any(operator.dtype.kind == "c" for operator in operators))


def _is_matrix(other: object) -> bool:
    return _foreign.is_operator(other) or (isinstance(other, np.ndarray) and other.ndim == 2)


def _listed(operators: Iterable[OperatorLike]) -> list[Operator]:
    if parts := [as_operator(part) for part in operators]:
        return parts
    raise ValueError("there are no operators to stack")


def _combined(name: str, parts: list[Operator], **settings: Any) -> Operator:
    return _defined(name, common_type(parts), {"parts": parts, **settings})


def _defined(name: str, dtype: np.dtype[Any], settings: dict[str, Any]) -> Operator:
    operator = Operator.__new__(Operator)
    operator._define(name, dtype, settings)
    return operator
