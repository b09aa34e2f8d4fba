"""Arrays as the flat real vectors of the native half, where a complex entry is two neighbours."""

import math
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments

Shape: TypeAlias = tuple[int, ...]
# The shape of an array, and whether its entries are complex.
Space: TypeAlias = tuple[Sequence[int], bool]


def number_type(single: bool, is_complex: bool) -> np.dtype[Any]:
    return np.dtype(("FD" if is_complex else "fd")[not single])


def is_single(dtype: np.dtype[Any]) -> bool:
    return dtype.char in "fF"


def shaped(name: str, x: ArrayLike, dims: Shape) -> NDArray[Any]:
    """``x``, if it has these ``dims``, or is that flat or as a column."""
    array, size = _arguments.numbers(x, "fiuc"), math.prod(dims)
    if array.shape not in (dims, (size,), (size, 1)):
        raise ValueError(f"the {name} has shape {array.shape}, but {dims} or {(size,)} is needed")
    return array


def flat(x: ArrayLike, dtype: np.dtype[Any]) -> NDArray[Any]:
    """The parts of ``x`` as ``dtype``, in a row."""
    array = _arguments.numbers(x, "fiuc" if dtype.kind == "c" else "fiu")
    return np.require(array, dtype, ["C", "A"]).reshape(-1).view(dtype.char.lower())


def entries(parts: NDArray[Any], space: Space) -> NDArray[Any]:
    """A view of a flat vector as an array of the space."""
    shape, is_complex = space
    return parts.view(number_type(is_single(parts.dtype), is_complex)).reshape(shape)
