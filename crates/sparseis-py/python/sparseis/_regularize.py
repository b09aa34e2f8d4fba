"""Regularizing an array of traces at their true coordinates."""

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypedDict, TypeVar, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native
from sparseis._arguments import Path, Report, Samples
from sparseis._jobs import parsed_report, plain_options
from sparseis._labels import DataArray, Labels, is_labelled
from sparseis._progress import Progress, reporting

Data = TypeVar("Data")


class Regularized(NamedTuple, Generic[Data]):
    """Traces, the x and y of each one's source and receiver, and the report."""

    data: Data
    sources: NDArray[np.float64]
    receivers: NDArray[np.float64]
    report: Report


class _Regularize(TypedDict, total=False):
    dt: float | None
    bin: float | Sequence[float] | None
    offset_bin: float | Sequence[float] | None
    sectors: int | None
    azimuth: float | None
    origin: Sequence[float] | None
    like: tuple[ArrayLike, ArrayLike | None] | None
    velocity: Path | ArrayLike | None
    keep_input: bool
    validate: bool
    threads: int | None
    progress: Progress


@overload
def regularize(
    data: DataArray,
    sources: ArrayLike | None = ...,
    receivers: ArrayLike | None = ...,
    **options: Unpack[_Regularize],
) -> Regularized[DataArray]: ...
@overload
def regularize(
    data: ArrayLike,
    sources: ArrayLike,
    receivers: ArrayLike | None = ...,
    **options: Unpack[_Regularize],
) -> Regularized[Samples]: ...
def regularize(
    data: ArrayLike,
    sources: ArrayLike | None = None,
    receivers: ArrayLike | None = None,
    *,
    dt: float | None = None,
    bin: float | Sequence[float] | None = None,
    offset_bin: float | Sequence[float] | None = None,
    sectors: int | None = None,
    azimuth: float | None = None,
    origin: Sequence[float] | None = None,
    like: tuple[ArrayLike, ArrayLike | None] | None = None,
    velocity: Path | ArrayLike | None = None,
    keep_input: bool = False,
    validate: bool = False,
    threads: int | None = None,
    progress: Progress = False,
) -> Regularized[Any]:
    """Makes traces on regular bins of midpoint and offset, or at given places, as the command does.

    Args:
        data: real numbers, as (traces, samples). An all-zero trace is missing.
        sources, receivers: the x and y of each trace, or along a line only x. A stack needs only
            the first. A DataArray may have them as the coordinates sx, sy, gx and gy.
        dt: the sample interval in seconds, which ``velocity`` needs.
        bin, offset_bin: one or two sides of a bin; by default those of the survey's own cells.
        sectors: bin offsets by distance, and in this many sectors of azimuth.
        azimuth, origin: of the grid, in degrees clockwise from north and in map coordinates.
        like: instead of a grid, the sources and the receivers to make traces for.
        velocity: a table's file, or the RMS velocity at each sample.
        keep_input: also return the recorded traces.
        validate: also hide traces and whole shots, and report how well they come back.
        threads, progress: as for `interpolate`.
    """
    options = {
        "bin": bin,
        "offset_bin": offset_bin,
        "sectors": sectors,
        "azimuth": azimuth,
        "origin": origin,
        "velocity": velocity,
        "keep_input": keep_input,
        "validate": validate,
        "threads": threads,
    }
    labels = Labels(data, dt) if is_labelled(data) else None
    if labels:
        data, dt = labels.adapt("regularize", options), labels.dt
        sources, receivers = labels.stations(sources, receivers)
    if sources is None:
        raise ValueError("sources are needed, or a DataArray with the coordinate sx")
    traces = _arguments.samples(data)
    if traces.ndim != 2:
        raise ValueError(f"the data has {traces.ndim} axes, and must be (traces, samples)")
    places = None if like is None else _stations(*like)
    job = _native.Regularize(plain_options(options))
    own = _stations(sources, receivers)
    with reporting(progress, "regularize") as tell:
        made, stations, text = job.run_array(traces, dt, own, places, tell)
    report, coordinates = parsed_report(text), np.array(stations)
    _arguments.warn(report["warnings"])
    result = labels.at_stations(made, coordinates) if labels else made
    return Regularized(result, coordinates[:, :2], coordinates[:, 2:], report)


def _stations(sources: ArrayLike, receivers: ArrayLike | None) -> list[list[float]]:
    given = sources, sources if receivers is None else receivers
    pairs = [_arguments.numbers(points, "fiu").astype(float) for points in given]
    pairs = [np.c_[points, 0 * points] if points.ndim == 1 else points for points in pairs]
    if pairs[0].shape != pairs[1].shape or pairs[0].shape[1:] != (2,):
        shapes = " and ".join(str(np.shape(points)) for points in given)
        raise ValueError(f"sources and receivers need x, or x and y, for each trace, not {shapes}")
    stations: list[list[float]] = np.hstack(pairs).tolist()
    return stations
