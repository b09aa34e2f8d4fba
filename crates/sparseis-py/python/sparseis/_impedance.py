"""Acoustic impedance of an array."""

from typing import Any, Literal, TypedDict, Unpack, overload

from numpy.typing import ArrayLike

from sparseis._arguments import Path, Report, Samples
from sparseis._jobs import _run
from sparseis._labels import DataArray
from sparseis._progress import Progress
from sparseis._well import Well


class _Impedance(TypedDict, total=False):
    dt: float | None
    background: ArrayLike | Path | None
    well: Well | None
    wavelet: ArrayLike | Path | None
    wavelet_origin: int | None
    noise: float | None
    weight: float
    continuity: float
    threads: int | None
    progress: Progress


@overload
def impedance(
    data: DataArray, *, full_output: Literal[False] = ..., **options: Unpack[_Impedance]
) -> DataArray: ...
@overload
def impedance(
    data: DataArray, *, full_output: Literal[True], **options: Unpack[_Impedance]
) -> tuple[DataArray, Report]: ...
@overload
def impedance(
    data: ArrayLike, *, full_output: Literal[False] = ..., **options: Unpack[_Impedance]
) -> Samples: ...
@overload
def impedance(
    data: ArrayLike, *, full_output: Literal[True], **options: Unpack[_Impedance]
) -> tuple[Samples, Report]: ...
def impedance(
    data: ArrayLike,
    *,
    dt: float | None = None,
    background: ArrayLike | Path | None = None,
    well: Well | None = None,
    wavelet: ArrayLike | Path | None = None,
    wavelet_origin: int | None = None,
    noise: float | None = None,
    weight: float = 1.0,
    continuity: float = 1.0,
    threads: int | None = None,
    progress: Progress = False,
    full_output: bool = False,
) -> Any:
    """Returns the blocky acoustic impedance of a stacked section or cube.

    With neither a background nor a well it is relative: ln Z less its trend.

    Args:
        data, dt, threads, progress: as for `interpolate`.
        background: a smooth impedance of the data's shape, or its file.
        well: gives the phase and scale of an estimated wavelet, and else the background.
        wavelet: in the data's units, so that data = wavelet * diff(ln Z) / 2; or its file.
        wavelet_origin: the index of its time zero; by default it is found from its shape.
        noise: its RMS over the data's, in the wavelet's band; by default it is measured.
        weight: scales the penalty on steps of the impedance; more gives fewer blocks.
        continuity: scales the penalty on steps between traces; 0 solves each alone.
        full_output: also return the report, with ``wavelet``, ``explained`` and ``well``.
    """
    options = {
        "background": background,
        "well": well,
        "wavelet": wavelet,
        "wavelet_origin": wavelet_origin,
        "noise": noise,
        "weight": weight,
        "continuity": continuity,
        "threads": threads,
    }
    return _run("impedance", options, data, dt, None, full_output, progress)
