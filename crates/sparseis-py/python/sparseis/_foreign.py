"""Operators, matrices and maps of other libraries, as functions that the native half can call."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _vectors
from sparseis._vectors import Space


def is_operator(other: object) -> bool:
    """Whether it is an operator of SciPy or PyLops, or a sparse matrix."""
    return hasattr(other, "shape") and (hasattr(other, "rmatvec") or hasattr(other, "toarray"))


def settings(other: Any) -> tuple[np.dtype[Any], dict[str, Any]]:
    """The number type of such an operator or of a NumPy matrix, and what makes it native."""
    if isinstance(other, np.ndarray):
        other = _arguments.numbers(other, "bfiuc")
        if not np.isfinite(other).all():
            raise ValueError("an entry of the matrix is not finite")
    elif not is_operator(other):
        raise TypeError(f"an operator or a matrix is needed, not {type(other).__name__}")
    if len(other.shape) != 2:
        raise ValueError(f"a matrix needs two axes, not {len(other.shape)}")
    given = np.dtype(getattr(other, "dtype", None))
    is_complex = given.kind == "c"
    rows, columns = other.shape
    dims = getattr(other, "dims", [columns]), getattr(other, "dimsd", [rows])
    spaces = tuple((list(shape), is_complex) for shape in dims)
    if hasattr(other, "rmatvec"):
        products = other.matvec, other.rmatvec
    else:
        products = partial(_times, other), partial(_adjoint_times, other)
    functions = tuple(
        on_parts(product, ([math.prod(shape)], is_complex))
        for product, shape in zip(products, dims, strict=True)
    )
    dtype = _vectors.number_type(_vectors.is_single(given), is_complex)
    return dtype, {"functions": functions, "spaces": spaces}


def on_parts(function: Callable[..., ArrayLike], space: Space) -> Callable[..., NDArray[Any]]:
    """A function of an array of the space, as one of its flat vector."""
    return partial(_call, function, space)


def _call(
    function: Callable[..., ArrayLike], space: Space, parts: NDArray[Any], *others: float
) -> NDArray[Any]:
    x = _vectors.entries(parts, space)
    return _vectors.flat(function(x, *others), x.dtype)


def _times(matrix: Any, x: NDArray[Any]) -> Any:
    return matrix @ x


def _adjoint_times(matrix: Any, y: NDArray[Any]) -> Any:
    return np.conj(y.conj() @ matrix)
