"""The jobs that take other shots and multiples out of arrays."""

from typing import Any, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from sparseis._arguments import Path, Report, Samples
from sparseis._jobs import _run
from sparseis._labels import DataArray, is_labelled
from sparseis._progress import Progress


class _Deblend(TypedDict, total=False):
    dt: float | None
    time_unit: float
    iterations: int | None
    threads: int | None
    progress: Progress


@overload
def deblend(
    data: DataArray,
    times: ArrayLike | Path,
    *,
    full_output: Literal[False] = ...,
    **options: Unpack[_Deblend],
) -> DataArray: ...
@overload
def deblend(
    data: DataArray,
    times: ArrayLike | Path,
    *,
    full_output: Literal[True],
    **options: Unpack[_Deblend],
) -> tuple[DataArray, Report]: ...
@overload
def deblend(
    data: ArrayLike,
    times: ArrayLike | Path,
    *,
    full_output: Literal[False] = ...,
    **options: Unpack[_Deblend],
) -> Samples: ...
@overload
def deblend(
    data: ArrayLike,
    times: ArrayLike | Path,
    *,
    full_output: Literal[True],
    **options: Unpack[_Deblend],
) -> tuple[Samples, Report]: ...
def deblend(
    data: ArrayLike,
    times: ArrayLike | Path,
    *,
    dt: float | None = None,
    time_unit: float = 1.0,
    iterations: int | None = None,
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Separates the overlapping shots of one receiver, as the command does.

    Args:
        data: one or two axes of shots, and time. Each trace is cut from the continuous record at
            its shot's time.
        times: when each shot was fired, from any origin, or a table of those. With `process`, it
            may also name a header key.
        dt, threads, progress: as for `interpolate`.
        time_unit: the seconds in a unit of the times.
        iterations: by default there are more the more shots overlap.
        full_output: also return the report, with ``explained``, ``agreement`` and ``residual``.
    """
    options = {
        "times": times,
        "time_unit": time_unit,
        "iterations": iterations,
        "threads": threads,
        "residual_array": full_output,
    }
    return _run("deblend", options, data, dt, None, full_output, progress)


class _Demultiple(TypedDict, total=False):
    dt: float | None
    velocity: ArrayLike | Path | None
    cut: float | None
    start: float | None
    method: str
    threads: int | None
    progress: Progress


@overload
def demultiple(
    data: DataArray,
    offsets: ArrayLike | None = ...,
    *,
    full_output: Literal[False] = ...,
    **options: Unpack[_Demultiple],
) -> DataArray: ...
@overload
def demultiple(
    data: DataArray,
    offsets: ArrayLike | None = ...,
    *,
    full_output: Literal[True],
    **options: Unpack[_Demultiple],
) -> tuple[DataArray, Report]: ...
@overload
def demultiple(
    data: ArrayLike,
    offsets: ArrayLike,
    *,
    full_output: Literal[False] = ...,
    **options: Unpack[_Demultiple],
) -> Samples: ...
@overload
def demultiple(
    data: ArrayLike,
    offsets: ArrayLike,
    *,
    full_output: Literal[True],
    **options: Unpack[_Demultiple],
) -> tuple[Samples, Report]: ...
def demultiple(
    data: ArrayLike,
    offsets: ArrayLike | None = None,
    *,
    dt: float | None = None,
    velocity: ArrayLike | Path | None = None,
    cut: float | None = None,
    start: float | None = None,
    method: str = "auto",
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Subtracts the multiples from midpoint gathers, as the command does.

    Args:
        data: a gather of (traces, samples), or several as (gathers, traces, samples).
        offsets: that of each trace, or of each trace of one gather if all have the same.
        dt, threads, progress: as for `interpolate`.
        velocity: for gathers that are not corrected, the RMS velocity at each sample, or a table.
        cut: the moveout at the far offset, in seconds, beyond which events are multiples. By
            default it follows time and data.
        start: nothing is removed before this time.
        method: ``"auto"``, or ``"group-radon"`` for gathers with bursts.
        full_output: also return the report, with ``cut``, ``removed``, and as ``residual`` the
            multiples.
    """
    shape = np.shape(data)
    if offsets is None:
        if "offset" not in getattr(data, "coords", ()):
            raise ValueError("offsets are needed, or a DataArray with the coordinate offset")
    elif not is_labelled(data) and len(shape) == 3 and np.shape(offsets) == shape[1:2]:
        offsets = np.broadcast_to(offsets, shape[:2])
    options = {
        "offsets": offsets,
        "velocity": velocity,
        "cut": cut,
        "start": start,
        "method": method,
        "threads": threads,
        "residual_array": full_output,
    }
    return _run("demultiple", options, data, dt, None, full_output, progress)
