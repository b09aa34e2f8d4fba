"""Cases with something to remove: noise, other shots or multiples. And impedance under noise."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter, gaussian_filter1d
from scipy.signal import butter, sosfiltfilt

from ..data import Data
from ..field.measures import gain
from ..field.records import SWELL, su_record
from ..jobs.case import Case
from ..jobs.damage import RANDOM, blended, mixed
from ..jobs.synthetics import impedance, multiples
from .gaps import scattered
from .sources import DT, Source, line, part, pulse

Range = tuple[float, float]


def filtered(order: int, hertz: float | Range, kind: str, values: np.ndarray) -> np.ndarray:
    return np.asarray(sosfiltfilt(butter(order, hertz, kind, fs=1 / DT, output="sos"), values))


def noisy(
    source: Source, decibels: Range, missing: Range, data: Data, index: int, rng: Generator
) -> Case:
    truth = source(data, index, rng)
    noise = gaussian_filter1d(rng.standard_normal(truth.shape), rng.uniform(0.3, 1))
    case = mixed(truth, noise, rng.uniform(*decibels), *RANDOM)
    return replace(case, data=case.data * ~scattered(*missing)((*truth.shape[:-1], 1), rng))


def bursts(source: Source, widest: int, data: Data, index: int, rng: Generator) -> Case:
    """2 to 10 times the RMS, on up to `widest` traces in a row. Wide ones are low, like swell."""
    truth = source(data, index, rng)
    samples = truth.shape[-1]
    traces = truth.reshape(-1, samples).copy()
    for _ in range(round(rng.uniform(0.08, 0.2) * len(traces) * 2 / (1 + widest))):
        first, length = rng.integers(len(traces)), int(rng.integers(samples // 8, samples))
        start, taper = rng.integers(samples - length + 1), np.hanning(length) ** 0.25
        level = np.exp(rng.uniform(np.log(2), np.log(10))) * truth.std()
        for trace in traces[first : first + rng.integers(1, widest + 1)]:
            burst = gaussian_filter1d(rng.standard_normal(length), 1 if widest == 1 else 7)
            trace[start : start + length] += level * burst / burst.std() * taper
    live = ~scattered(0, 0.25)((len(traces), 1), rng)
    return Case("denoise", (traces * live).reshape(truth.shape), truth)


def clean(data: Data, index: int, rng: Generator) -> Case:
    truth = line(data, index, rng)
    return Case("denoise", truth, truth)


def processed(data: Data, index: int, rng: Generator) -> Case:
    """Noise made uneven by a gain, under a mute that a band-pass has left not quite zero."""
    truth, band = line(data, index, rng), partial(filtered, 4, (5, 80), "band")
    (count, samples), (trace, time) = truth.shape, np.indices(truth.shape)
    edge = samples * (0.1 + rng.uniform(0.2, 0.5) * trace / count)
    mute, level = np.clip((time - edge) / 10, 0, 1), (0.3 + time / samples) ** rng.uniform(0, 2)
    noise = band(rng.standard_normal(truth.shape) * level * mute)
    return mixed(band(truth * mute).astype("f4"), noise, rng.uniform(0, 6), *RANDOM)


def real_swell(data: Data, index: int, rng: Generator) -> Case:
    """What a streamer recorded under 12 Hz, late in a shot."""
    swell = filtered(4, 12, "low", su_record(data, SWELL, 800, 1450).data)
    truth = part(line(data, index, rng), (len(swell), 600), rng)
    noise = part(swell, truth.shape, rng)
    return mixed(truth, noise, rng.uniform(-6, 3), "--noise", "erratic,random")


def correlated(data: Data, index: int, rng: Generator) -> Case:
    """Noise that neighbours share: a fibre's own, or blurred. The first second holds no signal."""
    truth = np.pad(line(data, index, rng), ((0, 0), (260, 0)))
    fibre = part(np.load(data.path("noise/das_idas.npy")).astype("f8"), truth.shape, rng)
    white = rng.standard_normal(truth.shape)
    blurred = gaussian_filter(white, (rng.uniform(1, 4), rng.uniform(0.4, 1.5)))
    noise = fibre - fibre.mean(1, keepdims=True) if rng.random() < 0.5 else blurred
    case = mixed(truth, noise, rng.uniform(-4, 4), *RANDOM, "--noise-window", "0,1")
    return replace(case, lead=260)


def common_mode(data: Data, index: int, rng: Generator) -> Case:
    """Stripes with a slowly varying gain, over dipping events and some random noise."""
    truth = line(data, (0, 1, 10)[index % 3], rng)
    gains = 1 + 0.3 * np.sin(rng.uniform(0, 7) + np.linspace(0, 4, len(truth)))[:, None]
    stripes = gains * gaussian_filter1d(rng.standard_normal(truth.shape[1]), rng.uniform(0.4, 2))
    noise = stripes / stripes.std() + 0.2 * rng.standard_normal(truth.shape)
    return mixed(truth, noise, rng.uniform(-10, 0), "--noise", "common-mode,random")


def hum(data: Data, index: int, rng: Generator) -> Case:
    """A line near 50 or 60 Hz and its second harmonic, of any amplitude and phase on a trace."""
    truth = line(data, index, rng)
    hertz, each = rng.choice([50, 60]) + rng.uniform(-0.3, 0.3), (len(truth), 1)
    phase, noise = 2 * np.pi * hertz * DT * np.arange(truth.shape[1]), np.zeros(truth.shape)
    for n in 1, 2:
        noise += rng.lognormal(0, 1, each) / n**2 * np.sin(n * phase + rng.uniform(0, 7, each))
    return mixed(truth, noise, rng.uniform(-10, 3), "--noise", "hum")


def ground_roll(_: Data, index: int, rng: Generator) -> Case:
    """One to six dispersive modes. Every second shot has `--dx` in place of offsets."""
    step, count = ((10, 160), (25, 96), (50, 48))[index % 3]
    offsets = step * (np.arange(count) + 0.5 - rng.choice([-2, 0.3 * count, 0.5 * count]).round())
    far, time, hertz = abs(offsets)[:, None], DT * np.arange(600), np.fft.rfftfreq(4096, DT)
    truth = 2 * pulse(time - 0.05 - far / 2600, 30) / np.sqrt(1 + far / 200)
    for apex in rng.uniform(0.25, 2.3, 35):
        arrival = np.hypot(apex, far / (2600 + 600 * apex))
        truth += rng.normal() / (1 + apex) * pulse(time - arrival, 30)
    spectra = np.zeros((count, len(hertz)), complex)
    for slowest in rng.uniform(250, 900, rng.integers(1, 7)):
        square, speed = (hertz / rng.uniform(8, 16)) ** 2, slowest * (1 + 0.6 * np.exp(-hertz / 12))
        delay = np.exp(-2j * np.pi * hertz * (0.05 + far / speed))
        spectra += rng.normal() * square * np.exp(-square) * delay / np.sqrt(1 + far / 100)
    roll, decibels = np.fft.irfft(spectra)[:, :600], rng.uniform(-15, -3)
    case = mixed(truth.astype("f4"), roll, decibels, "--noise", "ground-roll")
    if index % 2:
        return replace(case, offsets=offsets)
    return replace(case, flags=(*case.flags, "--dx", str(step)))


def new_seed(rng: Generator) -> int:
    return int(rng.integers(1 << 30))


def blends(data: Data, index: int, rng: Generator) -> Case:
    truth = np.pad(line(data, index, rng)[:80], ((0, 0), (200, 200)))
    return blended(truth, int(rng.integers(2, 5)), new_seed(rng))


def raw_blends(data: Data, index: int, rng: Generator) -> Case:
    """The amplitudes fall by 25 to 40 dB down the record, and the score is taken after gain."""
    shots = line(data, index, rng)[:80]
    even = np.pad(shots * gain(shots).mean(0), ((0, 0), (100, 0)))
    decay = np.pad(np.geomspace(1, 10 ** -rng.uniform(1.25, 2), shots.shape[1]), (100, 0), "edge")
    return replace(blended((even * decay).astype("f4"), 2, new_seed(rng)), decay=decay)


def water_multiples(_: Data, index: int, rng: Generator) -> Case:
    return multiples(rng.choice([25, 50, 100]), new_seed(rng), water=0.2 + 0.15 * (index % 8))


def layers(data: Data, index: int, rng: Generator) -> Case:
    """Flat and steep beds, under noise that neighbours share more or less."""
    model = data.npy("marmousi_part" if index % 2 else "marmousi_vp")
    case = impedance(part(model, (160, 260), rng), 0)
    white = rng.standard_normal(case.data.shape)
    noise = filtered(2, 5, "high", gaussian_filter(white, (rng.uniform(0, 3), rng.uniform(0.5, 4))))
    return replace(case, data=mixed(case.data, noise, rng.uniform(6, 20)).data)
