"""Regularizing an array of traces at their true coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native
from sparseis._arguments import Path, Report, Samples
from sparseis._jobs import parsed_report, plain_options
from sparseis._progress import Progress, reporting


class Regularized(NamedTuple):
    """Traces, the x and y of each one's source and receiver, and the report."""

    data: Samples
    sources: NDArray[np.float64]
    receivers: NDArray[np.float64]
    report: Report


def regularize(
    data: ArrayLike,
    sources: ArrayLike,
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
) -> Regularized:
    """Makes traces on regular bins of midpoint and offset, or at given places, as the command does.

    Args:
        data: real numbers, as (traces, samples). An all-zero trace is missing.
        sources, receivers: the x and y of each trace, or along a line only x. A stack needs only
            the first.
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
    return Regularized(made, coordinates[:, :2], coordinates[:, 2:], report)


def _stations(sources: ArrayLike, receivers: ArrayLike | None) -> list[list[float]]:
    given = sources, sources if receivers is None else receivers
    pairs = [_arguments.numbers(points, "fiu").astype(float) for points in given]
    pairs = [np.c_[points, 0 * points] if points.ndim == 1 else points for points in pairs]
    if pairs[0].shape != pairs[1].shape or pairs[0].shape[1:] != (2,):
        shapes = " and ".join(str(np.shape(points)) for points in given)
        raise ValueError(f"sources and receivers need x, or x and y, for each trace, not {shapes}")
    stations: list[list[float]] = np.hstack(pairs).tolist()
    return stations
