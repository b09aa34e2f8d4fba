"""The three jobs on arrays."""

import json
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from sparseis import _arguments, _native
from sparseis._arguments import Report, Samples

Positions: TypeAlias = Sequence[ArrayLike | None]


@overload
def interpolate(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    method: str = ...,
    transform: str = ...,
    upsample: int = ...,
    validate: bool = ...,
    positions: Positions | None = ...,
    threads: int | None = ...,
    full_output: Literal[False] = ...,
) -> Samples: ...
@overload
def interpolate(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    method: str = ...,
    transform: str = ...,
    upsample: int = ...,
    validate: bool = ...,
    positions: Positions | None = ...,
    threads: int | None = ...,
    full_output: Literal[True],
) -> tuple[Samples, Report]: ...
def interpolate(
    data: ArrayLike,
    *,
    dt: float | None = None,
    method: str = "auto",
    transform: str = "windowed-fourier",
    upsample: int = 1,
    validate: bool = False,
    positions: Positions | None = None,
    threads: int | None = None,
    full_output: bool = False,
) -> Samples | tuple[Samples, Report]:
    """Fills the all-zero traces of an array with one to four spatial axes, as the command does.

    Args:
        data: real numbers in any memory layout, with time last.
        dt: the sample interval in seconds.
        method, transform: the command's choices; the defaults tune themselves to the data.
        upsample: from 1 to 4; an axis of n traces becomes one of (n - 1) * upsample + 1.
        validate: also hide some live traces, and report the SNR on them.
        positions: for each spatial axis, the positions of its traces, or None if they are even.
        threads: how many to use; all cores by default. The result does not depend on it.
        full_output: also return the report, whose ``parts`` describe each tile.

    Returns:
        A new float32 array. Live traces keep their values.
    """
    options = {
        "method": method,
        "transform": transform,
        "upsample": upsample,
        "validate": validate,
        "threads": threads,
    }
    return _run("interpolate", options, data, dt, positions, full_output)


@overload
def denoise(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    method: str = ...,
    positions: Positions | None = ...,
    threads: int | None = ...,
    full_output: Literal[False] = ...,
) -> Samples: ...
@overload
def denoise(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    method: str = ...,
    positions: Positions | None = ...,
    threads: int | None = ...,
    full_output: Literal[True],
) -> tuple[Samples, Report]: ...
def denoise(
    data: ArrayLike,
    *,
    dt: float | None = None,
    method: str = "auto",
    positions: Positions | None = None,
    threads: int | None = None,
    full_output: bool = False,
) -> Samples | tuple[Samples, Report]:
    """Removes spikes, bursts and bad traces, and fills all-zero traces, as the command does.

    The arguments are those of `interpolate`. The report also has ``residual``: what was removed
    from the live traces.
    """
    options = {
        "method": method,
        "threads": threads,
        "residual": full_output,
    }
    return _run("denoise", options, data, dt, positions, full_output)


@overload
def deconvolve(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    wavelet: ArrayLike | None = ...,
    wavelet_origin: int | None = ...,
    method: str = ...,
    polarity: str = ...,
    weight: float | None = ...,
    spikes: int | None = ...,
    wavelet_length: int | None = ...,
    beta: float | None = ...,
    beta1: float | None = ...,
    block_traces: int | None = ...,
    lateral: int | None = ...,
    as_published: bool = ...,
    threads: int | None = ...,
    full_output: Literal[False] = ...,
) -> Samples: ...
@overload
def deconvolve(
    data: ArrayLike,
    *,
    dt: float | None = ...,
    wavelet: ArrayLike | None = ...,
    wavelet_origin: int | None = ...,
    method: str = ...,
    polarity: str = ...,
    weight: float | None = ...,
    spikes: int | None = ...,
    wavelet_length: int | None = ...,
    beta: float | None = ...,
    beta1: float | None = ...,
    block_traces: int | None = ...,
    lateral: int | None = ...,
    as_published: bool = ...,
    threads: int | None = ...,
    full_output: Literal[True],
) -> tuple[Samples, Report]: ...
def deconvolve(
    data: ArrayLike,
    *,
    dt: float | None = None,
    wavelet: ArrayLike | None = None,
    wavelet_origin: int | None = None,
    method: str = "elastic-net",
    polarity: str = "normal",
    weight: float | None = None,
    spikes: int | None = None,
    wavelet_length: int | None = None,
    beta: float | None = None,
    beta1: float | None = None,
    block_traces: int | None = None,
    lateral: int | None = None,
    as_published: bool = False,
    threads: int | None = None,
    full_output: bool = False,
) -> Samples | tuple[Samples, Report]:
    """Returns the reflectivity of a section or cube, and estimates its wavelet unless it is given.

    Args:
        data, dt, threads: as for `interpolate`.
        wavelet: a known wavelet at the data's interval.
        wavelet_origin: the index of its time zero; by default it is found from its shape.
        method: ``"elastic-net"``, ``"k-sparse"`` or ``"lasso"``.
        polarity: ``"normal"`` if the wavelet's largest lobe is a peak, else ``"reversed"``.
        weight, spikes: the sparsity, as a weight or as the reflectors of a trace.
        wavelet_length, beta, beta1: the estimate's samples, compactness and smoothness.
        block_traces, lateral: estimate in blocks, and let the wavelet vary between them.
        as_published: do only what the paper of the method does.
        full_output: also return the report, with ``wavelet`` and ``wavelet_origin``.

    Options left at None come from the data.
    """
    options = {
        "wavelet": wavelet,
        "wavelet_origin": wavelet_origin,
        "method": method,
        "polarity": polarity,
        "weight": weight,
        "spikes": spikes,
        "wavelet_length": wavelet_length,
        "beta": beta,
        "beta1": beta1,
        "block_traces": block_traces,
        "lateral": lateral,
        "as_published": as_published,
        "threads": threads,
    }
    return _run("deconvolve", options, data, dt, None, full_output)


def native_job(name: str, options: dict[str, Any]) -> _native.Job:
    """The native job for the keywords of `interpolate`, `denoise` or `deconvolve`."""
    if options.get("wavelet") is not None:
        options = {**options, "wavelet": _arguments.samples(options["wavelet"]).tolist()}
    return _native.Job(name, options)


def _run(
    name: str,
    options: dict[str, Any],
    data: ArrayLike,
    dt: float | None,
    positions: Positions | None,
    full_output: bool,
) -> Samples | tuple[Samples, Report]:
    given = [] if positions is None else positions
    axes = [[] if axis is None else np.asarray(axis, float).ravel().tolist() for axis in given]
    (result, *others), parts = native_job(name, options).run_array(
        _arguments.samples(data), dt, axes
    )
    if not full_output:
        return result
    report: Report = {"parts": json.loads(parts)}
    if name == "denoise":
        report["residual"] = others[0]
    elif name == "deconvolve":
        part = report["parts"][0]
        report["wavelet"] = np.array(part["wavelet"], np.float32)
        report["wavelet_origin"] = part["settings"]["wavelet_origin"]
    return result, report
