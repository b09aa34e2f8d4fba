"""Brings arguments to the forms that the native half takes."""

import operator
import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Path: TypeAlias = str | os.PathLike[str]
Samples: TypeAlias = NDArray[np.float32]
Keys: TypeAlias = str | Sequence[str]
Kill: TypeAlias = str | int | Iterable[str | SupportsIndex]
Report: TypeAlias = dict[str, Any]
# What the native half is to make, and its settings.
Named: TypeAlias = tuple[str, dict[str, Any]]


def numbers(data: ArrayLike, kinds: str) -> NDArray[Any]:
    """The data as an array of one of NumPy's ``kinds``. Masked values become zero."""
    array = np.asarray(data.filled(0) if isinstance(data, np.ma.MaskedArray) else data)
    if array.dtype.kind not in kinds:
        wanted = "numbers" if "c" in kinds else "real numbers"
        raise TypeError(f"an array of {wanted} is needed, not of {array.dtype}")
    return array


def reals(data: ArrayLike) -> NDArray[np.float64]:
    """A row-major copy of real numbers, in double precision."""
    return np.array(numbers(data, "fiu"), float, order="C")


def flags(live: ArrayLike) -> NDArray[np.bool_]:
    """A row-major copy of the booleans that say which traces are live."""
    mask = np.array(live, order="C")
    if mask.dtype != bool:
        raise TypeError(f"live must be an array of booleans, not of {mask.dtype}")
    return mask


def points(positions: ArrayLike) -> NDArray[np.float64]:
    """A row for each place, also for places on a line."""
    array = reals(positions)
    return array[:, None] if array.ndim == 1 else array


def samples(data: ArrayLike) -> Samples:
    """Real data in any layout as aligned, row-major float32."""
    array = numbers(data, "fiu")
    if not 1 <= array.ndim <= 5:
        raise ValueError(f"the data has {array.ndim} axes: time needs one, and space at most four")
    try:
        with np.errstate(over="raise"):
            return np.require(array, np.float32, ["C", "A"])
    except FloatingPointError:
        raise ValueError("a sample is too large for float32") from None


def keys(names: Keys) -> list[str]:
    """Header keys from a list, or from one string with commas."""
    return [name.strip() for name in names.split(",")] if isinstance(names, str) else list(names)


def rules(kill: Kill) -> list[str]:
    """Kill rules from one rule, one trace number, or several of either."""
    items = list(kill) if isinstance(kill, Iterable) and not isinstance(kill, str) else [kill]
    numbers = []
    for item in items:
        if not isinstance(item, str):
            if isinstance(item, bool | np.bool_) or not isinstance(item, SupportsIndex):
                raise TypeError(f"kill: {item!r} is neither a rule nor a trace number")
            numbers.append(str(operator.index(item)))
    texts = [item for item in items if isinstance(item, str)]
    return [*texts, ",".join(numbers)] if numbers else texts


def warn(messages: Iterable[str], depth: int = 1) -> None:
    """Issues each message as a warning at the user's call, which is ``depth`` calls up."""
    for message in messages:
        warnings.warn(message, stacklevel=2 + depth)
