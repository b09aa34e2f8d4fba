"""Traces as reflectivity and wavelet. Time is last, traces keep their length, and nothing wraps."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from sparseis import _arguments
from sparseis._algebra import Operator


class Convolution(Operator):
    """``y[t] = sum(wavelet[k] * x[t - k + origin])``; ``origin`` is the index of time zero."""

    def __init__(
        self,
        shape: Sequence[int],
        wavelet: ArrayLike,
        origin: int,
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        taps = _arguments.reals(wavelet).tolist()
        super().__init__("convolution", dtype, shape=shape, wavelet=taps, origin=origin)


class WaveletConvolution(Operator):
    """``y[t] = sum(x[k] * reflectivity[t - k + origin])``, for a wavelet ``x`` of ``length``."""

    def __init__(
        self, reflectivity: ArrayLike, length: int, origin: int, *, dtype: DTypeLike = np.float64
    ) -> None:
        spikes = _arguments.reals(reflectivity)
        super().__init__(
            "wavelet-convolution", dtype, reflectivity=spikes, length=length, origin=origin
        )


class VaryingConvolution(Operator):
    """``y[t] = sum(w[s][t - s + origin] * x[s])``, with a wavelet ``w[s]`` for each sample.

    Row ``j`` of ``wavelets`` holds at the sample ``times[j]``. They are blended linearly between
    those, and held beyond them.
    """

    def __init__(
        self,
        shape: Sequence[int],
        wavelets: ArrayLike,
        times: Sequence[int],
        origin: int,
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        rows = _arguments.reals(wavelets)
        super().__init__(
            "varying-convolution", dtype, shape=shape, wavelets=rows, times=times, origin=origin
        )


class ConstantQ(Operator):
    """A `Convolution` with the spectrum ``W(f) exp((2j log(f / reference) - pi) f tau / q)``.

    ``tau`` counts the samples from ``start`` to the spike. ``reference`` is the frequency that is
    not delayed, in cycles per sample.
    """

    def __init__(
        self,
        shape: Sequence[int],
        wavelet: ArrayLike,
        origin: int,
        q: float,
        reference: float,
        *,
        start: int = 0,
        dtype: DTypeLike = np.float64,
    ) -> None:
        taps = _arguments.reals(wavelet).tolist()
        law = {"q": q, "reference": reference, "start": start}
        super().__init__("constant-q", dtype, shape=shape, wavelet=taps, origin=origin, **law)
