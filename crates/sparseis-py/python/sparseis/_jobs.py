"""Jobs on arrays."""

import json
import os
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from sparseis import _arguments, _native
from sparseis._arguments import Kill, Path, Report, Samples
from sparseis._labels import DataArray, Labels, is_labelled
from sparseis._progress import Progress, reporting
from sparseis._well import Well, plain_well

Positions: TypeAlias = Sequence[ArrayLike | None]


class _Interpolate(TypedDict, total=False):
    dt: float | None
    method: str
    transform: str
    upsample: int
    full_amplitude: bool
    validate: bool
    confidence: Path | None
    force: bool
    kill: Kill | None
    positions: Positions | None
    threads: int | None
    progress: Progress


@overload
def interpolate(
    data: DataArray, *, full_output: Literal[False] = ..., **options: Unpack[_Interpolate]
) -> DataArray: ...
@overload
def interpolate(
    data: DataArray, *, full_output: Literal[True], **options: Unpack[_Interpolate]
) -> tuple[DataArray, Report]: ...
@overload
def interpolate(
    data: ArrayLike, *, full_output: Literal[False] = ..., **options: Unpack[_Interpolate]
) -> Samples: ...
@overload
def interpolate(
    data: ArrayLike, *, full_output: Literal[True], **options: Unpack[_Interpolate]
) -> tuple[Samples, Report]: ...
def interpolate(
    data: ArrayLike,
    *,
    dt: float | None = None,
    method: str = "auto",
    transform: str = "windowed-fourier",
    upsample: int = 1,
    full_amplitude: bool = False,
    validate: bool = False,
    confidence: Path | None = None,
    force: bool = False,
    kill: Kill | None = None,
    positions: Positions | None = None,
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Fills the all-zero traces of an array with one to four spatial axes, as the command does.

    Args:
        data: real numbers in any memory layout, with time last. Or an `xarray.DataArray`, whose
            coordinates give ``dt``, positions and offsets, and which the result then is too.
        dt: the sample interval in seconds.
        method, transform: the command's choices; the defaults tune themselves to the data.
        upsample: from 1 to 4; an axis of n traces becomes one of (n - 1) * upsample + 1.
        full_amplitude: do not shrink the fills; it suits migration, and costs SNR.
        validate: also hide live traces, to find the expected SNR of the filled ones.
        confidence: a CSV file for the expected SNR of each filled trace; it implies ``validate``.
        force: replace that file if it exists.
        kill: traces to treat as missing, counted from 1 in row-major order: ``[5, 9]`` or
            ``"5,9,20..24"``. With `process`, also rules on keys, such as ``"fldr=3,tracf=28"``.
        positions: for each spatial axis, the positions of its traces, or None if they are even.
        threads: how many to use; all cores by default. The result does not depend on it.
        progress: True draws a bar on standard error. A function is called on this thread with the
            share that is done, which rises from 0 to 1; an exception from it stops the job.
        full_output: also return the report, with ``expected_trace_snr_db``, and ``parts`` that
            describe each tile.

    Returns:
        A new float32 array. Live traces keep their values.
    """
    options = {
        "method": method,
        "transform": transform,
        "upsample": upsample,
        "full_amplitude": full_amplitude,
        "validate": validate,
        "confidence": confidence,
        "kill": kill,
        "threads": threads,
    }
    return _run("interpolate", options, data, dt, positions, full_output, progress, force)


class _Denoise(TypedDict, total=False):
    dt: float | None
    method: str
    noise: str | Sequence[str]
    strength: float
    offsets: ArrayLike | None
    dx: float | None
    velocity_max: float | None
    frequency_max: float | None
    hum: float | None
    band: tuple[float, float] | None
    noise_window: tuple[float, float] | None
    noise_record: ArrayLike | Path | None
    kill: Kill | None
    positions: Positions | None
    threads: int | None
    progress: Progress


@overload
def denoise(
    data: DataArray, *, full_output: Literal[False] = ..., **options: Unpack[_Denoise]
) -> DataArray: ...
@overload
def denoise(
    data: DataArray, *, full_output: Literal[True], **options: Unpack[_Denoise]
) -> tuple[DataArray, Report]: ...
@overload
def denoise(
    data: ArrayLike, *, full_output: Literal[False] = ..., **options: Unpack[_Denoise]
) -> Samples: ...
@overload
def denoise(
    data: ArrayLike, *, full_output: Literal[True], **options: Unpack[_Denoise]
) -> tuple[Samples, Report]: ...
def denoise(
    data: ArrayLike,
    *,
    dt: float | None = None,
    method: str = "auto",
    noise: str | Sequence[str] = "erratic",
    strength: float = 1.0,
    offsets: ArrayLike | None = None,
    dx: float | None = None,
    velocity_max: float | None = None,
    frequency_max: float | None = None,
    hum: float | None = None,
    band: tuple[float, float] | None = None,
    noise_window: tuple[float, float] | None = None,
    noise_record: ArrayLike | Path | None = None,
    kill: Kill | None = None,
    positions: Positions | None = None,
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Removes noise and fills all-zero traces, as the command does.

    Args:
        data, dt, kill, positions, threads, progress: as for `interpolate`. Ground roll, hum,
            ``band`` and ``noise_window`` need ``dt``.
        method: ``"auto"``, ``"group-radon"`` for erratic noise, or ``"curvelet"`` for random noise.
        noise: any of ``"erratic"`` (spikes, bursts, swell, bad traces), ``"hum"``,
            ``"common-mode"`` (one waveform on all channels, flat events included),
            ``"ground-roll"`` and ``"random"``, as a list or with commas between them.
        strength: scales how much random noise and ground roll goes; 0 is none.
        offsets: for ground roll, the offset of each trace.
        dx: in their place, the distance between the traces of a line.
        velocity_max, frequency_max: the ground roll's cone and band; by default from the data.
        hum: the mains frequency in hertz, to within 1.5%; by default 50 or 60, from the data.
        band: the lowest and the highest frequency of the signal; whatever lies outside goes.
        noise_window: two times in seconds between which there is only noise. Random noise is taken
            to have its spectrum, so noise that neighbours share goes too.
        noise_record: in its place, an array or a file that holds only noise, at the data's
            interval. With as many traces as the data it has the same channels.
        full_output: also return the report. It has ``changes``, with each trace that had erratic
            noise, ``input_snr_db`` and ``leakage`` for random noise, the shares after gain in
            ``removed_by_kind`` and ``by_time``, and ``residual``: what was removed from the live
            traces.
    """
    options = {
        "method": method,
        "noise": noise,
        "strength": strength,
        "offsets": offsets,
        "dx": dx,
        "velocity_max": velocity_max,
        "frequency_max": frequency_max,
        "hum": hum,
        "band": band,
        "noise_window": noise_window,
        "noise_record": noise_record,
        "threads": threads,
        "kill": kill,
        "residual_array": full_output,
    }
    return _run("denoise", options, data, dt, positions, full_output, progress)


class _Deconvolve(TypedDict, total=False):
    dt: float | None
    wavelet: ArrayLike | Path | None
    wavelet_origin: int | None
    window: tuple[float, float] | None
    q: float | Literal["auto"] | None
    q_reference: float | None
    continuity: int | None
    phase: float | Literal["auto", "free"]
    method: str
    polarity: str
    weight: float | None
    spikes: int | None
    wavelet_length: int | None
    beta: float | None
    beta1: float | None
    block_traces: int | None
    lateral: int | None
    as_published: bool
    well: Well | None
    threads: int | None
    progress: Progress


@overload
def deconvolve(
    data: DataArray, *, full_output: Literal[False] = ..., **options: Unpack[_Deconvolve]
) -> DataArray: ...
@overload
def deconvolve(
    data: DataArray, *, full_output: Literal[True], **options: Unpack[_Deconvolve]
) -> tuple[DataArray, Report]: ...
@overload
def deconvolve(
    data: ArrayLike, *, full_output: Literal[False] = ..., **options: Unpack[_Deconvolve]
) -> Samples: ...
@overload
def deconvolve(
    data: ArrayLike, *, full_output: Literal[True], **options: Unpack[_Deconvolve]
) -> tuple[Samples, Report]: ...
def deconvolve(
    data: ArrayLike,
    *,
    dt: float | None = None,
    wavelet: ArrayLike | Path | None = None,
    wavelet_origin: int | None = None,
    window: tuple[float, float] | None = None,
    q: float | Literal["auto"] | None = None,
    q_reference: float | None = None,
    continuity: int | None = None,
    phase: float | Literal["auto", "free"] = "auto",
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
    well: Well | None = None,
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Returns the reflectivity of a section or cube, and estimates its wavelet unless it is given.

    Args:
        data, dt, threads, progress: as for `interpolate`.
        wavelet: a known wavelet at the data's interval, or its file.
        wavelet_origin: the index of its time zero; by default it is found from its shape.
        window: the first and last time in seconds from which the wavelet and Q are estimated.
        q: let the wavelet attenuate with time, at this Q or with ``"auto"`` at that of the data.
        q_reference: the frequency in hertz that dispersion does not delay.
        continuity: spikes also fit this many neighbours to either side; 0 solves traces alone.
        phase: of the estimate, in degrees. ``"auto"`` stays near zero unless the data fixes it
            firmly, and ``"free"`` takes the best fit regardless.
        method: ``"elastic-net"``, ``"k-sparse"`` or ``"lasso"``.
        polarity: ``"normal"`` if the wavelet's largest lobe is a peak, else ``"reversed"``.
        weight, spikes: the sparsity, as a weight or as the reflectors of a trace.
        wavelet_length, beta, beta1: the estimate's samples, compactness and smoothness.
        block_traces, lateral: estimate in blocks, and let the wavelet vary between them.
        as_published: do only what the paper of the method does.
        well: a well to tie, which needs `dt`.
        full_output: also return the report, with ``wavelet`` and ``wavelet_origin``.

    Options left at None come from the data, except that there is no attenuation without `q`.
    """
    options = {
        "wavelet": wavelet,
        "wavelet_origin": wavelet_origin,
        "window": window,
        "q": q,
        "q_reference": q_reference,
        "continuity": continuity,
        "phase": phase,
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
        "well": well,
        "threads": threads,
    }
    return _run("deconvolve", options, data, dt, None, full_output, progress)


def plain_options(keywords: dict[str, Any]) -> dict[str, Any]:
    """A job's keywords in the forms that the native half takes, and that can go to a worker."""
    options = dict(keywords)
    for name in "bin", "offset_bin", "origin":
        if options.get(name) is not None:
            options[name] = np.asarray(options[name], float).ravel().tolist()
    for name in ("wavelet", "background", "noise_record"):
        if isinstance(options.get(name), str | os.PathLike):
            options[f"{name}_file"] = os.path.abspath(options.pop(name))
    for name in ("background", "noise_record"):
        if options.get(name) is not None:
            options[name] = _arguments.samples(options[name])
    if options.get("well") is not None:
        options["well"] = plain_well(options["well"])
    if options.get("wavelet") is not None:
        options["wavelet"] = _arguments.samples(options["wavelet"]).tolist()
    for name in ("q", "phase"):
        if options.get(name) is not None:
            options[name] = str(options[name])
    for name in ("window", "noise_window", "band"):
        if options.get(name) is not None:
            options[name] = np.asarray(options[name], float).ravel().tolist()
    if options.get("kill") is not None:
        options["kill"] = _arguments.rules(options["kill"])
    if isinstance(options.get("noise"), str):
        options["noise"] = [kind.strip() for kind in options["noise"].split(",")]
    if options.get("offsets") is not None:
        options["offsets"] = np.asarray(options["offsets"], float).ravel().tolist()
    if isinstance(options.get("times"), str | os.PathLike):
        options["times_name"] = options.pop("times")
    elif options.get("times") is not None:
        options["times"] = np.asarray(options["times"], float).ravel().tolist()
    if isinstance(options.get("velocity"), str | os.PathLike):
        # A worker may have another working directory.
        options["velocity"] = os.path.abspath(options["velocity"])
    elif options.get("velocity") is not None:
        options["velocities"] = np.asarray(options.pop("velocity"), float).ravel().tolist()
    if options.get("residual") is None:
        options.pop("residual", None)
    return options


def parsed_report(text: str) -> Report:
    """The report of the native half. Each part of a deconvolution also shows the shared wavelet."""
    report: Report = json.loads(text)
    shared = {key: report[key] for key in ("settings", "wavelet") if key in report}
    for part in report["parts"]:
        part.update(shared)
    return report


def _run(
    name: str,
    options: dict[str, Any],
    data: ArrayLike,
    dt: float | None,
    positions: Positions | None,
    full_output: bool,
    progress: Progress,
    force: bool = False,
) -> Any:
    labels = Labels(data, dt) if is_labelled(data) else None
    if labels:
        data, dt = labels.adapt(name, options), labels.dt
        if name in ("interpolate", "denoise"):
            positions = labels.positions(positions)
    given = [] if positions is None else positions
    axes = [[] if axis is None else np.asarray(axis, float).ravel().tolist() for axis in given]
    job = _native.Job(name, plain_options(options))
    traces = _arguments.samples(data)
    with reporting(progress, name) as tell:
        (result, *others), text = job.run_array(traces, dt, axes, force, tell)
    report = parsed_report(text)
    _arguments.warn(report["warnings"], depth=2)
    if labels:
        result, *others = map(labels.labelled, (result, *others))
    if not full_output:
        return result
    if options.get("residual_array"):
        report["residual"] = others[0]
    elif name == "deconvolve":
        report["wavelet"] = np.array(report["wavelet"], np.float32)
        report["wavelet_origin"] = report["settings"]["wavelet_origin"]
    elif name == "impedance":
        report["wavelet"] = np.array(report["wavelet"], np.float32)
    return result, report
