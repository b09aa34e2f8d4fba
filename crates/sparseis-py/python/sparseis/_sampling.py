"""Where and when a wavefield is read. Time is last, and units are seconds and metres."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments
from sparseis._algebra import Operator


class Restriction(Operator):
    """``y = x[live]``, for traces of ``samples`` samples. With one, it picks single samples."""

    def __init__(self, live: ArrayLike, samples: int, *, dtype: DTypeLike = np.float64) -> None:
        super().__init__("restriction", dtype, live=_arguments.flags(live), samples=samples)


class TraceMask(Operator):
    """``y = x * live[..., None]``, for traces of ``samples`` samples."""

    def __init__(self, live: ArrayLike, samples: int, *, dtype: DTypeLike = np.float64) -> None:
        super().__init__("trace-mask", dtype, live=_arguments.flags(live), samples=samples)


class SincSampling(Operator):
    """``y[p] = sum(sinc(positions[p] - i) * x[i])``, with a tapered sinc of 16 taps.

    ``positions`` count cells from 0, with a column for each leading axis. Other axes are kept. The
    array is zero outside its grid, which shows within 8 cells of an edge.
    """

    def __init__(
        self, shape: Sequence[int], positions: ArrayLike, *, dtype: DTypeLike = np.float64
    ) -> None:
        places = _arguments.points(positions)
        super().__init__("sinc-sampling", dtype, shape=shape, positions=places)


class TimeShift(Operator):
    """``y[i](t) = x[i](t - delays[i])``, read between samples as by `SincSampling`."""

    def __init__(
        self, delays: ArrayLike, samples: int, dt: float, *, dtype: DTypeLike = np.float64
    ) -> None:
        seconds = _arguments.reals(delays)
        super().__init__("time-shift", dtype, delays=seconds, samples=samples, dt=dt)


class NormalMoveout(Operator):
    """``y[i](t0) = x[i](sqrt(t0^2 + (offsets[i] / v(t0))^2))``: the correction of moveout.

    Args:
        velocities: the RMS velocity at each sample, in any array that broadcasts to the data.
        start: the time of the first sample.
        stretch: samples are muted where the wavelet grows by more than this share.
        inverse: restore the moveout instead, which the adjoint does with wrong amplitudes.
    """

    def __init__(
        self,
        offsets: ArrayLike,
        velocities: ArrayLike,
        dt: float,
        *,
        start: float = 0.0,
        stretch: float = 0.5,
        inverse: bool = False,
        dtype: DTypeLike = np.float64,
    ) -> None:
        arrays = {"offsets": _arguments.reals(offsets), "velocities": _arguments.reals(velocities)}
        options = {"dt": dt, "start": start, "stretch": stretch, "inverse": inverse}
        super().__init__("normal-moveout", dtype, **arrays, **options)

    @property
    def live(self) -> NDArray[np.bool_]:
        """Which samples of the result are not muted."""
        return np.array(self._native.facts["live"]).reshape(self.dimsd)


class Blending(Operator):
    """``y(t) = sum(x[i](t - times[i] + min(times)))``: the continuous record of these shots.

    The adjoint combs it. With ``live``, the record is zero where no live trace covers it.
    """

    def __init__(
        self,
        times: ArrayLike,
        samples: int,
        dt: float,
        *,
        live: ArrayLike | None = None,
        dtype: DTypeLike = np.float64,
    ) -> None:
        seconds = np.atleast_1d(_arguments.reals(times))
        mask = np.ones(seconds.shape, bool) if live is None else _arguments.flags(live)
        super().__init__("blending", dtype, times=seconds, samples=samples, dt=dt, live=mask)
