"""Linear operators that SciPy and PyLops solvers take."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from sparseis import _arguments, _native


class Operator:
    """A real matrix-free matrix. A complex coefficient counts as its real and imaginary part.

    Attributes:
        shape: (rows, columns).
        dtype: float32 or float64.
        dims, dimsd: the array shapes of the input and the output of `matvec`.
    """

    def __init__(self, name: str, dtype: DTypeLike, **settings: Any) -> None:
        self.dtype = np.dtype(dtype)
        if self.dtype not in (np.float32, np.float64):
            raise TypeError(f"dtype must be float32 or float64, not {self.dtype}")
        self._recipe = name, self.dtype == np.float32, settings
        self._native = _native.Operator(*self._recipe)
        self.dims, self.dimsd = map(tuple, self._native.shapes())
        self.shape = math.prod(self.dimsd), math.prod(self.dims)

    def matvec(self, x: ArrayLike) -> NDArray[Any]:
        """The flat product with ``x``, which is flat or of shape ``dims``."""
        return self._apply(x, self.dims, adjoint=False)

    def rmatvec(self, y: ArrayLike) -> NDArray[Any]:
        """The flat product of the adjoint with ``y``, which is flat or of shape ``dimsd``."""
        return self._apply(y, self.dimsd, adjoint=True)

    # PyLops calls these.
    _matvec = matvec
    _rmatvec = rmatvec

    def _apply(self, x: ArrayLike, dims: tuple[int, ...], adjoint: bool) -> NDArray[Any]:
        array, size = _arguments.numbers(x, "fiuc"), math.prod(dims)
        if array.shape not in (dims, (size,), (size, 1)):
            raise ValueError(
                f"the input has shape {array.shape}, but {dims} or {(size,)} is needed"
            )
        if array.dtype.kind == "c":
            real, imaginary = (
                self._apply(part, dims, adjoint) for part in (array.real, array.imag)
            )
            return np.asarray(real + 1j * imaginary)
        return self._native.apply(np.require(array, self.dtype, ["C", "A"]).reshape(-1), adjoint)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_native"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._native = _native.Operator(*self._recipe)

    def __repr__(self) -> str:
        return f"<{self.shape[0]}x{self.shape[1]} {type(self).__name__} of {self.dtype}>"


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
