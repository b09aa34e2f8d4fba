"""The linear operators."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from sparseis import _arguments
from sparseis._algebra import Operator


class Curvelet(Operator):
    """The 2-D or 3-D curvelet transform: a tight frame at any size, so ``rmatvec`` inverts it.

    ``scales`` comes from the shape by default, ``angles`` counts the wedges at the second scale,
    and ``finest`` is ``"curvelets"`` or ``"wavelets"``.
    """

    def __init__(
        self,
        shape: Sequence[int],
        *,
        scales: int | None = None,
        angles: int | None = None,
        finest: str = "curvelets",
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__(
            "curvelet", dtype, shape=shape, scales=scales, angles=angles, finest=finest
        )


class Fourier(Operator):
    """The tight Fourier transform of real data over its last axes, zero-padded to ``lengths``."""

    def __init__(
        self,
        shape: Sequence[int],
        lengths: Sequence[int] | None = None,
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__(
            "fourier", dtype, shape=shape, lengths=shape if lengths is None else lengths
        )


class Windows(Operator):
    """A tight frame of tapered windows that overlap by ``overlap`` and cover any shape."""

    def __init__(
        self,
        shape: Sequence[int],
        window: Sequence[int],
        overlap: Sequence[int],
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("windows", dtype, shape=shape, window=window, overlap=overlap)


class Restriction(Operator):
    """Picks the traces of ``samples`` samples for which the boolean array ``live`` is true."""

    def __init__(self, live: ArrayLike, samples: int, *, dtype: DTypeLike = np.float64) -> None:
        mask = np.asarray(live)
        if mask.dtype != bool:
            raise TypeError(f"live must be an array of booleans, not of {mask.dtype}")
        super().__init__("restriction", dtype, live=np.array(mask, order="C"), samples=samples)


class Blending(Operator):
    """Sums shots, fired at ``times`` in seconds, into a continuous record. The adjoint combs it."""

    def __init__(
        self, times: ArrayLike, samples: int, dt: float, *, dtype: DTypeLike = np.float64
    ) -> None:
        seconds = np.array(times, float, order="C", ndmin=1)
        super().__init__("blending", dtype, times=seconds, samples=samples, dt=dt)


class Convolution(Operator):
    """Convolves each trace with a wavelet whose time zero is at the index ``origin``."""

    def __init__(
        self,
        shape: Sequence[int],
        wavelet: ArrayLike,
        origin: int,
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        taps = _arguments.numbers(wavelet, "fiu").tolist()
        super().__init__("convolution", dtype, shape=shape, wavelet=taps, origin=origin)


class ConstantQ(Operator):
    """A `Convolution` whose wavelet loses high frequencies and disperses from sample ``start`` on.

    ``reference`` is the frequency that is not delayed, in cycles per sample.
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
        taps = _arguments.numbers(wavelet, "fiu").tolist()
        law = {"q": q, "reference": reference, "start": start}
        super().__init__("constant-q", dtype, shape=shape, wavelet=taps, origin=origin, **law)


class Radon(Operator):
    """Models a gather (offsets, samples) from a tau-p panel, in metres and seconds.

    ``kind`` is ``"linear"``, ``"parabolic"`` (``slownesses`` are then curvatures) or
    ``"hyperbolic"``. ``band`` is the lowest and highest frequency in hertz.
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
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__(
            "radon",
            dtype,
            offsets=_arguments.numbers(offsets, "fiu").tolist(),
            slownesses=_arguments.numbers(slownesses, "fiu").tolist(),
            samples=samples,
            dt=dt,
            kind=kind,
            band=band,
        )
