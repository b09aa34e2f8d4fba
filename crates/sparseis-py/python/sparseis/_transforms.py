"""The domains in which seismic data is sparse."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments, _vectors
from sparseis._algebra import Operator


class Fourier(Operator):
    """``y = np.fft.rfftn(x, lengths, norm="ortho")`` over the last axes, by default all.

    Frequencies that also stand for their mirror image are multiplied by ``sqrt(2)``. So it is a
    tight frame, and ``rmatvec`` inverts it.
    """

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
    """``y[w, i] = taper[w, i] * x[start[w] + i]``: a tight frame of windows, for any shape."""

    def __init__(
        self,
        shape: Sequence[int],
        window: Sequence[int],
        overlap: Sequence[int],
        *,
        dtype: DTypeLike = np.float64,
    ) -> None:
        super().__init__("windows", dtype, shape=shape, window=window, overlap=overlap)


class LocalFourier(Operator):
    """``y[w, p, k, f]``: the spectrum of the sine-tapered window at time ``w`` and place ``p``.

    It is the tight frame of the jobs, for one to four spatial axes, and only in float32. Windows
    overlap by half, and wrap around in space, so pad the data with a window of missing traces.

    Args:
        window: about its sides. Without one for time, windows take whole traces.
        period: the dominant one, in samples. With it, `solvers.cooled` bends the windows of a line
            along curved events.
    """

    def __init__(
        self, shape: Sequence[int], window: Sequence[int], *, period: float | None = None
    ) -> None:
        super().__init__("local-fourier", np.float32, shape=shape, window=window, period=period)


class NonUniformFourier(Operator):
    """``y[p] = sum(x[k] * exp(2j pi (k - M // 2) . positions[p])) / sqrt(prod(M))``, both complex.

    ``positions`` are in periods, with a column for each of the leading axes ``M`` of ``shape``, at
    most four. Further axes are kept. Each term is right to within the share ``tolerance``.
    """

    def __init__(
        self,
        shape: Sequence[int],
        positions: ArrayLike,
        *,
        tolerance: float = 1e-3,
        dtype: DTypeLike = np.float64,
    ) -> None:
        places = _arguments.points(positions)
        super().__init__(
            "non-uniform-fourier", dtype, shape=shape, positions=places, tolerance=tolerance
        )


class Curvelet(Operator):
    """``y = ifftn(wrapped(window * fftn(x)))`` for the window of each wedge, in 2-D or 3-D.

    It is a tight frame at any size, so ``rmatvec`` inverts it. ``scales`` comes from the shape by
    default, ``angles`` counts the wedges at the second scale, and ``finest`` is ``"curvelets"`` or
    ``"wavelets"``. Opposite wedges are conjugates, so one of each pair is kept.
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

    def wedges(self, coefficients: NDArray[Any]) -> list[list[NDArray[Any]]]:
        """Complex views of the result of `matvec`, by scale from the coarsest, and then by angle.

        Each spans the whole of the data. Writing to one changes ``coefficients``.
        """
        array = _vectors.shaped("array of coefficients", coefficients, self.dimsd)
        if array.dtype not in (np.float32, np.float64) or not array.flags.c_contiguous:
            raise TypeError("views need a row-major array of float32 or float64")
        entries = _vectors.entries(array.reshape(-1), ([-1], True))
        return [
            [entries[start:stop].reshape(shape) for start, stop, shape, _ in scale]
            for scale in self._native.facts["wedges"]
        ]

    @property
    def directions(self) -> list[list[tuple[float, ...] | None]]:
        """The direction of each wedge's central frequency, or None if it takes all.

        In 2-D, ``(k, f)`` holds the events that dip by ``-k / f`` samples per trace.
        """
        return [
            [direction and tuple(direction) for *_, direction in scale]
            for scale in self._native.facts["wedges"]
        ]
