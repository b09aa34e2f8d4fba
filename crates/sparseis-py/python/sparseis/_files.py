"""SEG-Y, SU, SEG-2 and NPY files as arrays."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report, Samples


@dataclass(frozen=True, eq=False)
class Traces:
    """The samples of a file, with their interval ``dt`` and first time ``delay`` in seconds."""

    data: Samples
    dt: float | None
    delay: float


def info(path: Path, **overrides: Any) -> Report:
    """What a file holds: ``traces``, ``samples``, ``dt``, ``format`` and more.

    The keywords ``format``, ``byte_order``, ``sample_type``, ``text_encoding``, ``samples``, ``dt``
    and ``keep_whole_traces`` override what is detected, as the command's flags do.
    """
    text, oddities = _native.info(path, overrides)
    return {**json.loads(text), "warnings": oddities}


def read(path: Path, **overrides: Any) -> Traces:
    """Reads a whole file, as (traces, samples) or in an NPY's shape. `info` lists the keywords."""
    found = info(path, **overrides)
    _arguments.warn(found["warnings"])
    return Traces(_native.read(path, overrides), found["dt"], found["delay"])


def headers(path: Path, keys: Keys, **overrides: Any) -> dict[str, NDArray[np.float64]]:
    """Each trace's value of these header keys, such as ``"offset,gx"``, with scalars applied."""
    names = _arguments.keys(keys)
    columns = _native.headers(path, names, overrides)
    return {name: np.array(column) for name, column in zip(names, columns, strict=True)}


def write(path: Path, data: ArrayLike, dt: float | None = None, *, force: bool = False) -> None:
    """Writes an array in the format of the path's extension, with headers that number its axes.

    SEG-Y and SU need ``dt``. An existing file is replaced only with ``force``. To keep the headers
    of an input file, use `process`.
    """
    _native.write(path, _arguments.samples(data), dt, force)
