"""Synthetic data and noise, in float32 with time last. Units are seconds, metres and hertz."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native
from sparseis._arguments import Named, Samples

__all__ = [
    "Event",
    "Wavelet",
    "blend",
    "erratic_noise",
    "firing_times",
    "folded_reflectivity",
    "gather",
    "gaussian_noise",
    "ground_roll",
    "layered_shot",
    "ormsby",
    "ricker",
    "six_layer_shot",
]


@dataclass(frozen=True, eq=False)
class Wavelet:
    """What `ricker` and `ormsby` give: ``samples``, ``dt`` apart, with time zero at ``origin``."""

    samples: Samples = field(init=False)
    origin: int = field(init=False)
    dt: float = field(init=False)
    _recipe: Named = field(repr=False)

    def __post_init__(self) -> None:
        samples, origin = _native.wavelet(self._recipe)
        # The synthetics make it anew from its recipe, and would not see a change.
        samples.flags.writeable = False
        vars(self).update(samples=samples, origin=origin, dt=self._recipe[1]["dt"])


@dataclass(frozen=True)
class Event:
    """An arrival at ``time`` at its ``apex``, with exactly one of three moveouts.

    Attributes:
        slowness: ``t = time + sum(slowness * x)``, with a term for each spatial axis.
        curvature: ``t = time + sum(curvature * x^2)``, likewise.
        velocity: ``t^2 = time^2 + sum(x^2) / velocity^2``.
        apex: where ``x`` is zero; by default the origin.
    """

    time: float
    _: KW_ONLY
    slowness: ArrayLike | None = None
    curvature: ArrayLike | None = None
    velocity: float | None = None
    amplitude: float = 1.0
    apex: ArrayLike | None = None


def ricker(peak_hz: float, dt: float, *, phase: float | Literal["minimum"] = 0.0) -> Wavelet:
    """``(1 - 2 a^2) exp(-a^2)`` with ``a = pi peak_hz t``, turned by ``phase`` degrees."""
    return Wavelet(("ricker", {"peak_hz": peak_hz, "dt": dt, "phase": phase}))


def ormsby(
    corners_hz: Sequence[float], dt: float, *, phase: float | Literal["minimum"] = 0.0
) -> Wavelet:
    """The wavelet whose spectrum is the trapezium on four corners. See `ricker` for the phase."""
    return Wavelet(("ormsby", {"corners_hz": _listed(corners_hz), "dt": dt, "phase": phase}))


def gather(
    axes: Sequence[ArrayLike], samples: int, wavelet: Wavelet, events: Iterable[Event]
) -> Samples:
    """The sum of the events, on the grid of one to four ``axes`` of positions, even or not."""
    grid, fields = [_arguments.reals(axis).tolist() for axis in axes], list(map(_fields, events))
    return _made("gather", axes=grid, samples=samples, wavelet=_recipe(wavelet), events=fields)


def layered_shot(layers: ArrayLike, offsets: ArrayLike, samples: int, wavelet: Wavelet) -> Samples:
    """The ray-traced primaries of flat ``layers``, each a (thickness, velocity)."""
    model = {"layers": _arguments.reals(layers).tolist(), "wavelet": _recipe(wavelet)}
    return _made("layered_shot", offsets=_listed(offsets), samples=samples, **model)


def six_layer_shot(traces: int, samples: int) -> Samples:
    """A split-spread `layered_shot`: receivers 15 m apart, 2 ms, and a 15 Hz Ricker wavelet."""
    return _made("six_layer_shot", **locals())


def folded_reflectivity(traces: int, samples: int, reflectors: int, *, seed: int = 0) -> Samples:
    """A section of spiky reflectors, folded and cut by two faults. `Convolution` makes it data."""
    return _made("folded_reflectivity", **locals())


def ground_roll(
    offsets: ArrayLike, samples: int, dt: float, peak_hz: float, velocities: tuple[float, float]
) -> Samples:
    """One dispersive mode, whose phase velocity falls with frequency between (slow, fast)."""
    return _made("ground_roll", **locals() | {"offsets": _listed(offsets)})


def firing_times(
    count: int, interval: float, dither: float, *, seed: int = 0
) -> NDArray[np.float64]:
    """``t[i] = i * interval + uniform(0, dither)``."""
    return _made("firing_times", **locals())


def blend(shots: ArrayLike, times: ArrayLike, dt: float) -> Samples:
    """``y[i](t) = sum(shots[j](t + times[i] - times[j]))``: each with those that overlap it."""
    return _made("blend", shots=_arguments.samples(shots), times=_listed(times), dt=dt)


def gaussian_noise(signal: ArrayLike, snr_db: float, *, seed: int = 0) -> Samples:
    """White noise of the signal's shape, exactly ``snr_db`` below it in energy."""
    return _made("gaussian_noise", **locals() | {"signal": _arguments.samples(signal)})


def erratic_noise(
    signal: ArrayLike,
    snr_db: float,
    share: float,
    kind: str = "bursts",
    *,
    length: int = 20,
    seed: int = 0,
) -> Samples:
    """`gaussian_noise` that strikes only in places, and is zero elsewhere.

    ``kind`` is ``"spikes"`` on a ``share`` of the samples; or on a share of the traces,
    ``"bursts"`` of ``length`` samples, or whole ``"traces"``.
    """
    return _made("erratic_noise", **locals() | {"signal": _arguments.samples(signal)})


def _made(name: str, **settings: Any) -> NDArray[Any]:
    entries, shape = _native.synthesize((name, settings))
    return entries.reshape(shape)


def _listed(values: ArrayLike) -> list[float]:
    listed: list[float] = _arguments.reals(values).ravel().tolist()
    return listed


def _recipe(wavelet: Wavelet) -> Named:
    if not isinstance(wavelet, Wavelet):
        raise TypeError(f"a wavelet from ricker or ormsby is needed, not {type(wavelet).__name__}")
    return wavelet._recipe


def _fields(event: Event) -> dict[str, Any]:
    if not isinstance(event, Event):
        raise TypeError(f"an Event is needed, not {type(event).__name__}")
    terms = {name: getattr(event, name) for name in ("slowness", "curvature", "apex")}
    return vars(event) | {name: _listed(term) for name, term in terms.items() if term is not None}
