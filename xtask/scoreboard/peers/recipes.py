"""Slow NumPy sketches of the methods: baselines for the product to beat."""

import numpy as np
import scipy.fft as sf
from scipy.ndimage import gaussian_filter, median_filter, uniform_filter1d

from ..jobs.damage import blend, comb

Shape = tuple[int, ...]


class WindowedFourier:
    """A tight frame: half-overlapping sine tapers, zero-padded twofold in space."""

    def __init__(self, shape: Shape, window: Shape) -> None:
        self.window, self.hop = window, [w // 2 for w in window]
        self.counts = [-(-n // h) + 1 for n, h in zip(shape, self.hop, strict=True)]
        self.padded = [(k + 1) * h for k, h in zip(self.counts, self.hop, strict=True)]
        self.inside = tuple(slice(h, h + n) for h, n in zip(self.hop, shape, strict=True))
        self.taper = np.ones((), "f4")
        for w in window:
            sine = np.sin(np.pi * (np.arange(w) + 0.5) / w).astype("f4")
            self.taper = np.multiply.outer(self.taper, sine)
        lengths = [2 * w for w in window[:-1]] + [window[-1]]
        self.fft = {"s": lengths, "axes": range(-len(window), 0), "norm": "ortho"}

    def embed(self, x: np.ndarray) -> np.ndarray:
        out = np.zeros(self.padded, x.dtype)
        out[self.inside] = x
        return out

    def mirror(self, x: np.ndarray) -> np.ndarray:
        margins = [(s.start, n - s.stop) for s, n in zip(self.inside, self.padded, strict=True)]
        return np.pad(x, margins, "reflect")

    def analyse(self, x: np.ndarray) -> np.ndarray:
        patches = np.lib.stride_tricks.sliding_window_view(x, self.window)
        patches = patches[tuple(slice(None, None, h) for h in self.hop)]
        return np.asarray(sf.rfftn(patches * self.taper, **self.fft))

    def synthesise(self, c: np.ndarray) -> np.ndarray:
        patches = sf.irfftn(c, **self.fft)[(..., *map(slice, self.window))] * self.taper
        out = np.zeros(self.padded, "f4")
        for index in np.ndindex(*self.counts):
            axes = zip(index, self.hop, self.window, strict=True)
            out[tuple(slice(k * h, k * h + w) for k, h, w in axes)] += patches[index]
        return out


def live_samples(data: np.ndarray) -> np.ndarray:
    return np.broadcast_to(data.any(-1, keepdims=True), data.shape)


def half_threshold(c: np.ndarray, level: float) -> np.ndarray:
    ratio = np.minimum(np.float32(level) / (abs(c) + np.float32(1e-20)), 1)
    gain = 2 / 3 * (1 + np.cos(2 * np.pi / 3 - 2 / 3 * np.arccos(0.5**0.5 * ratio**1.5)))
    return np.asarray(c * np.where(ratio < 1, gain, 0).astype("f4"))


def windowed_pocs(
    data: np.ndarray, window: Shape, trust: np.ndarray | None = None, steps: int = 60
) -> np.ndarray:
    """Threshold, reinsert the trusted samples, cool. The margin is unknown, not zero."""
    frame = WindowedFourier(data.shape, window)
    known = frame.embed(live_samples(data) if trust is None else trust)
    y: np.ndarray = frame.embed(data) * known
    x = before = y
    for level in abs(frame.analyse(y)).max() * np.geomspace(0.7, 1e-3, steps):
        model = frame.synthesise(half_threshold(frame.analyse(x + 0.5 * (x - before)), level))
        x, before = np.where(known, y, model), x
    return x[frame.inside]


def flag_then_fill(data: np.ndarray, window: Shape) -> np.ndarray:
    """Distrust samples far louder than their lateral neighbours, and interpolate them."""
    filled = windowed_pocs(data, window, steps=15)
    power = uniform_filter1d(filled.astype("f8") ** 2, 15, axis=-1)
    usual = median_filter(power, [1] * (data.ndim - 2) + [11, 1])
    loud = power > 4 * usual + 0.5 * np.median(usual)
    near_loud = gaussian_filter(loud * 1.0, [0] * (data.ndim - 1) + [3]) > 0.1
    return windowed_pocs(data, window, live_samples(data) & ~near_loud)


def beyond_alias(data: np.ndarray, window: Shape) -> np.ndarray:
    """Every second trace missing: dips seen at half the frequency say which alias is real."""
    frame = WindowedFourier(data.shape, window)
    y = frame.embed(data)
    aliased = frame.analyse(y)
    nk, nf = aliased.shape[-2:]
    frame.fft["s"] = [2 * nk, 2 * window[1]]
    halved = abs(frame.analyse(y)[..., np.fft.fftfreq(nk, 1 / nk).astype(int), :nf]) ** 2
    frame.fft["s"] = [nk, window[1]]
    prior = gaussian_filter(halved / halved.max(), [0.5, 0.5, 0, 0.5]) ** 1.5
    gain = 2 * prior / (prior + np.roll(prior, nk // 2, -2) + 1e-30)
    return np.where(live_samples(data), data, frame.synthesise(aliased * gain)[frame.inside])


def wiener(data: np.ndarray, windows: list[Shape]) -> np.ndarray:
    """Random noise: a garrote over several window sizes, then a Wiener gain from that estimate."""
    axes, parts = data.ndim, []
    for window in windows:
        frame = WindowedFourier(data.shape, window)
        c = frame.analyse(frame.mirror(data))
        # Signal fills few wavenumbers, so their median is noise.
        medians = np.median(abs(c[(slice(1, -1),) * axes]) ** 2, tuple(range(axes, 2 * axes - 1)))
        parts.append((frame, c, np.quantile(medians.reshape(-1, c.shape[-1]), 0.4, 0) / np.log(2)))
    first = second = np.zeros_like(data)
    for frame, c, noise in parts:
        power = gaussian_filter(abs(c) ** 2, [0.5] * axes + [0.7] * axes)
        kept = c * np.maximum(0, 1 - 1.8 * noise / power)
        first = first + frame.synthesise(kept)[frame.inside] / len(parts)
    for frame, c, noise in parts:
        power = abs(frame.analyse(frame.mirror(first))) ** 2
        power = 1.5 * gaussian_filter(power, [0] * axes + [0.5] * axes)
        second = second + frame.synthesise(c * power / (power + noise))[frame.inside] / len(parts)
    return second


def deblend(combed: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The interpolation loop, with a projection on the blended record in place of reinsertion."""

    def reblend(shots: np.ndarray) -> np.ndarray:
        return comb(blend(shots, starts), starts, combed.shape[1])

    fold, frame = reblend(np.ones_like(combed)), WindowedFourier(combed.shape, (32, 64))
    x = before = frame.embed(combed / fold)
    for level in abs(frame.analyse(x)).max() * np.geomspace(0.7, 2e-3, 60, dtype="f4"):
        c = frame.analyse(x + 0.5 * (x - before))
        model = frame.synthesise(c * abs(c) ** 2 / (abs(c) ** 2 + level**2))
        model[frame.inside] += (combed - reblend(model[frame.inside])) / fold
        x, before = model, x
    return x[frame.inside]


def demultiple(data: np.ndarray, offsets: np.ndarray, cut: float) -> np.ndarray:
    """Reweighted least squares in parabolic τ-q: weights smoothed along τ, the mute unfitted."""
    moveouts, live = np.arange(-0.1, 0.9, 0.008), data != 0
    hertz, squares = sf.rfftfreq(1280, 0.004)[:420, None, None], (offsets / offsets.max()) ** 2
    shifts = np.exp(-2j * np.pi * hertz * squares[:, None] * moveouts).astype("c8")
    back = shifts.conj().transpose(0, 2, 1).copy()

    def apply(matrix: np.ndarray, x: np.ndarray) -> np.ndarray:
        spectra = matrix @ sf.rfft(x, 1280)[:, :420].T[..., None]
        return np.asarray(sf.irfft(spectra[..., 0].T, 1280)[:, : x.shape[1]])

    weights = np.ones((len(moveouts), data.shape[1]), "f4")
    for _ in range(6):
        x, residual = 0 * weights, data
        gradient = direction = weights * apply(back, residual)
        for _ in range(25):
            image, before = live * apply(shifts, weights * direction), (gradient**2).sum()
            step = before / (image**2).sum()
            x, residual = x + step * direction, residual - step * image
            gradient = weights * apply(back, residual)
            direction = gradient + (gradient**2).sum() / before * direction
        model = weights * x
        power = gaussian_filter(model**2, (0, 3))
        weights = (power / power.max()) ** 0.35 + np.float32(1e-3)
    return np.asarray(data - live * apply(shifts, model * (moveouts > cut)[:, None]))
