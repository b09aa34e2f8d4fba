"""Gathers as sums of lines, parabolas or hyperbolas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments
from sparseis._algebra import Operator


class Radon(Operator):
    """``y[x, t] = sum(m[p, tau])`` along ``t = tau + p x``: a gather from its tau-p panel.

    Units are metres and seconds, and both axes may be uneven.

    Args:
        kind: ``"linear"``, ``"parabolic"`` for ``t = tau + p x^2``, or ``"hyperbolic"`` for
            ``t^2 = tau^2 + (p x)^2``.
        band: the lowest and highest frequency in hertz.
        start: the time of the first sample, on which only hyperbolas depend.
        crossline: the offsets and slownesses of a second axis, for planes in a cube.
    """

    def __init__(
        self,
        offsets: ArrayLike,
        slownesses: ArrayLike,
        samples: int,
        dt: float,
        *,
        kind: str = "linear",
        band: tuple[float, float] | None = None,
        start: float = 0.0,
        crossline: tuple[ArrayLike, ArrayLike] | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        time = {"samples": samples, "dt": dt, "band": band, "start": start}
        super().__init__("radon", dtype, kind=kind, **time, **_axes(offsets, slownesses, crossline))


class FrequencyRadon(Operator):
    """``y[x, t] = real(sum(c[f] * m[p, f] * exp(2j pi f (t - p x))))``: a gather from spectra.

    It is a linear or parabolic `Radon` whose model is complex, at the `frequencies`. Traces are
    padded to ``n`` samples, and ``c`` is ``sqrt(2 / n)``, or ``sqrt(1 / n)`` at zero and Nyquist.
    """

    def __init__(
        self,
        offsets: ArrayLike,
        slownesses: ArrayLike,
        samples: int,
        dt: float,
        *,
        kind: str = "linear",
        band: tuple[float, float] | None = None,
        crossline: tuple[ArrayLike, ArrayLike] | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        time = {"samples": samples, "dt": dt, "band": band, "in_frequency": True}
        super().__init__("radon", dtype, kind=kind, **time, **_axes(offsets, slownesses, crossline))

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """Those of the model, in hertz."""
        return np.array(self._native.facts["frequencies"])


class PlaneWaves(Operator):
    """``y[..., x, ..., f] = sum(m[..., p, ..., f] * exp(-2j pi f p x))``, both complex.

    It is the linear Radon transform between spectra along one axis, and only in float32. Its
    product over several axes is the transform in as many dimensions. The three lists may be uneven,
    and their product is in cycles, as with metres, s/m and hertz.

    Args:
        shape: of the model, which has the slownesses along ``axis`` and the frequencies last.
        axis: counted from 0. The data has the positions there.
    """

    def __init__(
        self,
        shape: Sequence[int],
        axis: int,
        positions: ArrayLike,
        slownesses: ArrayLike,
        frequencies: ArrayLike,
    ) -> None:
        given = {"positions": positions, "slownesses": slownesses, "frequencies": frequencies}
        lists = {name: _arguments.reals(values).tolist() for name, values in given.items()}
        super().__init__("plane-waves", np.float32, shape=shape, axis=axis, **lists)


def _axes(
    offsets: ArrayLike, slownesses: ArrayLike, crossline: tuple[ArrayLike, ArrayLike] | None
) -> dict[str, Any]:
    second = None if crossline is None else [_arguments.reals(axis).tolist() for axis in crossline]
    return {
        "offsets": _arguments.reals(offsets).tolist(),
        "slownesses": _arguments.reals(slownesses).tolist(),
        "crossline": second,
    }
