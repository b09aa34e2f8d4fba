"""What all operators can do: products, sums and stacks, here and with SciPy and PyLops."""

import math
import sys
from collections.abc import Iterable
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments, _native

try:
    # PyLops composes only its own operators and SciPy's, and takes any other for an array.
    from scipy.sparse.linalg import LinearOperator as _Base
except ImportError:
    _Base = object

Shape: TypeAlias = tuple[int, ...]

# Applying a combination takes stack space for each level.
MOST_LEVELS = 1000


class Operator(_Base):  # type: ignore[misc]
    """A real matrix-free matrix. A complex coefficient counts as its real and imaginary part.

    ``A @ B``, ``A + B``, ``A - B``, ``2 * A``, ``A / 2``, ``-A`` and ``A.H`` are operators that run
    in Rust. With an operator of SciPy or PyLops they give one of that library. ``A @ x`` applies it
    to a flat array, to one of shape ``dims``, or to the columns of a matrix.

    Attributes:
        shape: (rows, columns).
        dtype: float32 or float64.
        dims, dimsd: the array shapes of the input and the output of `matvec`.
    """

    # NumPy then leaves its scalar times an operator to `__rmul__`.
    __array_ufunc__ = None

    def __init__(self, name: str, dtype: DTypeLike, **settings: Any) -> None:
        self.dtype = np.dtype(dtype)
        if self.dtype not in (np.float32, np.float64):
            raise TypeError(f"dtype must be float32 or float64, not {self.dtype}")
        self._recipe = name, self.dtype == np.float32, settings
        self._build()

    def _build(self) -> None:
        name, single, settings = self._recipe
        parts: list[Operator] = settings.get("parts", [])
        self._levels: int = max((part._levels + 1 for part in parts), default=0)
        if self._levels > MOST_LEVELS:
            raise ValueError(f"operators are combined more than {MOST_LEVELS} levels deep")
        if parts:
            settings = settings | {"parts": [part._of(self.dtype)._native for part in parts]}
        self._native: _native.Operator = _native.Operator(name, single, settings)
        self.dims, self.dimsd = map(tuple, self._native.shapes())
        self.shape = math.prod(self.dimsd), math.prod(self.dims)
        if _Base is not object:
            _Base.__init__(self, self.dtype, self.shape)

    def _of(self, dtype: np.dtype[Any]) -> "Operator":
        name, _, settings = self._recipe
        return self if dtype == self.dtype else Operator(name, dtype, **settings)

    def matvec(self, x: ArrayLike) -> NDArray[Any]:
        """The flat product with ``x``, which is flat or of shape ``dims``."""
        return self._apply(x, self.dims, adjoint=False)

    def rmatvec(self, y: ArrayLike) -> NDArray[Any]:
        """The flat product of the adjoint with ``y``, which is flat or of shape ``dimsd``."""
        return self._apply(y, self.dimsd, adjoint=True)

    def _apply(self, x: ArrayLike, dims: Shape, adjoint: bool) -> NDArray[Any]:
        array, size = _arguments.numbers(x, "fiuc"), math.prod(dims)
        if array.shape not in (dims, (size,), (size, 1)):
            raise ValueError(
                f"the input has shape {array.shape}, but {dims} or {(size,)} is needed"
            )
        if array.dtype.kind == "c":
            real, imaginary = (
                self._apply(part, dims, adjoint) for part in (array.real, array.imag)
            )
            return np.asarray(real + 1j * imaginary)
        flat = self._native.apply(np.require(array, self.dtype, ["C", "A"]).reshape(-1), adjoint)
        # SciPy expects a column for a column.
        return flat if array.shape in (dims, (size,)) else flat[:, None]

    @property
    def H(self) -> "Operator":
        """The adjoint."""
        return _combined("adjoint", [self], self.dimsd, self.dims)

    @property
    def T(self) -> "Operator":
        """The transpose, which for a real operator is the adjoint."""
        return self.H

    def __matmul__(self, other: Any) -> Any:
        if isinstance(other, Operator):
            if self.shape[1] != other.shape[0]:
                raise ValueError(f"cannot multiply {self} by {other}: the sizes do not fit")
            return _combined("product", [self, other], other.dims, self.dimsd)
        if not isinstance(other, np.ndarray | list | tuple):
            return self._with_foreign("__matmul__", other)
        array = _arguments.numbers(other, "fiuc")
        if array.ndim > 1 and array.shape == self.dims:
            return self.matvec(array).reshape(self.dimsd)
        if array.ndim == 2 and len(array) == self.shape[1]:
            return np.stack([self.matvec(column) for column in array.T], axis=1)
        return self.matvec(array)

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, Operator | np.ndarray):
            return self @ other
        if isinstance(other, Real):
            return self._scaled(float(other))
        return self._with_foreign("__mul__", other)

    def __rmul__(self, other: Any) -> Any:
        if isinstance(other, Real):
            return self._scaled(float(other))
        return self._with_foreign("__rmul__", other)

    def __truediv__(self, other: Any) -> Any:
        return self * (1 / other) if np.isscalar(other) else NotImplemented  # type: ignore[operator]

    def __neg__(self) -> "Operator":
        return self._scaled(-1.0)

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Operator):
            return self._with_foreign("__add__", other)
        if self.shape != other.shape:
            raise ValueError(f"cannot add {self} and {other}: the sizes differ")
        return _combined("sum", [self, other], self.dims, self.dimsd)

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def _scaled(self, factor: float) -> "Operator":
        if not abs(factor) <= float(np.finfo(self.dtype).max):
            raise ValueError(f"the factor {factor} is not a finite {self.dtype}")
        return _combined("scaled", [self], self.dims, self.dimsd, factor=factor)

    def _with_foreign(self, method: str, other: Any) -> Any:
        pylops = sys.modules.get("pylops")
        if pylops and isinstance(other, pylops.LinearOperator):
            return getattr(pylops.aslinearoperator(self), method)(other)
        inherited = getattr(super(), method, None)
        return inherited(other) if inherited else NotImplemented

    # SciPy and PyLops call these.
    _matvec = matvec
    _rmatvec = rmatvec

    def _adjoint(self) -> "Operator":
        return self.H

    _transpose = _adjoint

    def eigs(self, *arguments: Any, **options: Any) -> Any:
        """PyLops' method of this name, by which its ``ista`` and ``fista`` find their step."""
        import pylops

        return pylops.aslinearoperator(self).eigs(*arguments, **options)

    def apply_columns(self, cols: ArrayLike) -> Any:
        """These columns alone as an operator of PyLops, which its ``omp`` asks for."""
        import pylops

        return pylops.aslinearoperator(self).apply_columns(cols)

    def __getstate__(self) -> dict[str, Any]:
        # `_build` makes these again. SciPy may keep a module in the second.
        return {name: value for name, value in vars(self).items() if name not in ("_native", "_xp")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._build()

    def __repr__(self) -> str:
        return f"<{self.shape[0]}x{self.shape[1]} {type(self).__name__} of {self.dtype}>"


def vstack(operators: Iterable[Operator]) -> Operator:
    """The operators one above another: all take the same input, and their outputs are joined."""
    parts = _listed(operators)
    if len({part.shape[1] for part in parts}) > 1:
        raise ValueError(f"cannot stack {parts}: their numbers of columns differ")
    return _combined("vstack", parts, parts[0].dims, (sum(part.shape[0] for part in parts),))


def hstack(operators: Iterable[Operator]) -> Operator:
    """The operators side by side: each takes its piece of the input, and the outputs are added."""
    parts = _listed(operators)
    if len({part.shape[0] for part in parts}) > 1:
        raise ValueError(f"cannot stack {parts}: their numbers of rows differ")
    return vstack(part.H for part in parts).H


def block_diag(operators: Iterable[Operator]) -> Operator:
    """The operators on a diagonal: each takes its piece of the input to its piece of the output."""
    parts = _listed(operators)
    rows, columns = map(sum, zip(*(part.shape for part in parts), strict=True))
    return _combined("block_diag", parts, (columns,), (rows,))


def _listed(operators: Iterable[Operator]) -> list[Operator]:
    parts = list(operators)
    if not parts:
        raise ValueError("there are no operators to stack")
    for part in parts:
        if not isinstance(part, Operator):
            raise TypeError(f"only operators of sparseis can be stacked, not {type(part).__name__}")
    return parts


def _combined(
    name: str, parts: list[Operator], dims: Shape, dimsd: Shape, **settings: Any
) -> Operator:
    dtype = np.result_type(*{part.dtype for part in parts})
    return Operator(name, dtype, parts=parts, shapes=(dims, dimsd), **settings)
