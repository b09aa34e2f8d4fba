"""The maps of `sparseis.prox`, and functions like them, as the native half takes them."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _foreign, _native, _vectors
from sparseis._arguments import Named
from sparseis._vectors import Space

Map: TypeAlias = Callable[..., ArrayLike]


def apply(name: str, x: ArrayLike, weight: float, **settings: Any) -> NDArray[Any]:
    """The named map of a copy of ``x``."""
    array = _arguments.numbers(x, "fiuc")
    space = array.shape, array.dtype.kind == "c"
    dtype = _vectors.number_type(_vectors.is_single(array.dtype), space[1])
    result = np.array(array, dtype, order="C")
    if not np.isfinite(result).all():
        raise ValueError("an entry is not finite")
    _native.apply_map(_vectors.flat(result, dtype), space, _plain(name, settings, space), weight)
    return result


def named(given: Map, space: Space) -> Named:
    """One of our maps, or a `partial` of one, stays in Rust. Any other function is called back."""
    function, keywords = given, {}
    if isinstance(given, partial) and not given.args:
        function, keywords = given.func, given.keywords
    if not callable(function):
        raise TypeError(f"a map is a function such as prox.soft, not {given!r}")
    if getattr(function, "__globals__", {}).get("__name__") != "sparseis.prox":
        return "foreign", {"function": _foreign.on_parts(given, space)}
    signature = inspect.signature(function)
    supplied = dict.fromkeys({"x", "weight"} & set(signature.parameters))
    if clashes := supplied.keys() & keywords.keys():
        raise TypeError(f"{function.__name__} gets its {min(clashes)} from the caller")
    bound = signature.bind(**supplied, **keywords)
    bound.apply_defaults()
    return _plain(function.__name__, bound.arguments, space)


def _plain(name: str, settings: dict[str, Any], space: Space) -> Named:
    if settings.get("count") is not None and settings.get("percent") is not None:
        raise TypeError("give only one of count and percent")
    if "factors" in settings:
        settings["factors"] = _arguments.reals(settings["factors"])
    if "inside" in settings:
        settings["inside"] = named(settings["inside"], (space[0][-1:], space[1]))
    return name, settings
