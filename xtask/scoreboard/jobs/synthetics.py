"""Seeded gathers and stacks that are modelled, so that their truth is known."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.signal import fftconvolve, hilbert

from ..signals import ricker
from .case import Case


def multiples(step: int, seed: int, water: float = 0.9) -> Case:
    """A marine gather after NMO and a stretch mute. Its truth lacks the water-layer multiples."""
    rng, t = np.random.default_rng(seed), np.arange(1000) * 0.004
    offsets = np.arange(150, 3001, step)[:, None]

    def speed(time: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(time, [water, 4], [1500, 2700]))

    recorded = np.hypot(t, offsets / speed(t))
    unstretched = np.gradient(recorded, t, axis=1) > 1 / 1.35
    live = np.minimum.accumulate(unstretched[:, ::-1], 1)[:, ::-1]

    def event(time: float, velocity: np.ndarray, size: float, gradient: float) -> np.ndarray:
        pulse = ricker(recorded - np.hypot(time, offsets / velocity), 28)
        return np.asarray(size * (1 + gradient * (offsets / 3000) ** 2) * pulse)

    times = np.r_[water, np.sort(rng.uniform(water + 0.1, 3.9, 45))]
    sizes = np.r_[1, rng.normal(0, 0.3, 45)]
    primaries, echoes = np.zeros_like(recorded), np.zeros_like(recorded)
    for time, size, gradient in zip(times, sizes, rng.normal(0, 0.5, 46), strict=True):
        primaries += event(time, speed(time) * rng.normal(1, 0.003), size, gradient)
        for n in (1, 2, 3):
            velocity = np.sqrt((speed(time) ** 2 * time + 1500**2 * n * water) / (time + n * water))
            paths = n + 1 if time > water else 1
            echoes += event(time + n * water, velocity, size * paths * (-0.5) ** n, gradient)
    data, truth = ((a * live).astype("f4") for a in (primaries + echoes, primaries))
    return Case("demultiple", data, truth, offsets=offsets[:, 0])


def rotated_ricker(hertz: float, degrees: float, dt: float) -> np.ndarray:
    t = np.arange(-round(0.06 / dt), round(0.06 / dt) + 1) * dt
    return np.asarray((hilbert(ricker(t, hertz)) * np.exp(1j * np.radians(degrees))).real)


def with_noise(data: np.ndarray, share_of_rms: float) -> np.ndarray:
    noise = share_of_rms * data.std() * np.random.default_rng(1).standard_normal(data.shape)
    return np.asarray(data + noise, "f4")


def convolved(model: np.ndarray, degrees: float, noise: float) -> Case:
    """The model's strong contrasts as spikes, under a wavelet of 30 Hz."""
    contrast, wavelet = np.diff(np.log(model), axis=-1) / 2, rotated_ricker(30, degrees, 0.001)
    spikes = np.zeros((len(model), 800), "f4")
    rows = 30 + np.round(np.arange(contrast.shape[-1]) * 740 / contrast.shape[-1]).astype(int)
    spikes[:, rows] = np.where(abs(contrast) > 0.025, contrast, 0)
    data = with_noise(fftconvolve(spikes, wavelet[None], "same", axes=-1), noise)
    return Case("deconvolve", data, spikes, 0.001, wavelet)


def attenuated(model: np.ndarray, q: float) -> Case:
    """The same spikes under constant-Q loss and dispersion, without delay at 60 Hz."""
    case = convolved(model, 30, 0.0)
    samples, half = case.truth.shape[1], len(case.wavelet) // 2
    f, t = np.fft.rfftfreq(2048, case.dt), np.arange(samples)[:, None] * case.dt
    source = np.fft.rfft(np.roll(np.pad(case.wavelet, (0, 2048 - len(case.wavelet))), -half))
    delay = t * (1 - np.log(np.maximum(f, f[1]) / 60) / (np.pi * q))
    pulses = np.fft.irfft(source * np.exp(-np.pi * f * (t / q + 2j * delay)))[:, :samples]
    return replace(case, data=with_noise(case.truth @ pulses, 0.05), flags=("--q", "auto"))


def impedance(model: np.ndarray, noise: float) -> Case:
    """A stack of the model's every contrast, with the wavelet and a smooth background given."""
    wavelet, logarithm = rotated_ricker(20, 0, 0.004), np.log(model)
    contrast = np.diff(logarithm, append=logarithm[:, -1:]) / 2
    data = with_noise(fftconvolve(contrast, wavelet[None], "same", axes=-1), noise)
    background = np.exp(gaussian_filter(logarithm, (15, 25)))
    files = {"wavelet.npy": wavelet.astype("f4"), "background.npy": background}
    flags = ("--wavelet", "wavelet.npy", "--background", "background.npy")
    return Case("impedance", data, model, wavelet=wavelet, flags=flags, files=files)
