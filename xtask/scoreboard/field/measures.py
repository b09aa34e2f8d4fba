"""What is measured on one record.

A plain SNR hears only the loudest traces of a raw record. So killed traces are restored, gained as
a processor would look at them, and scored one by one: zeros get 0 dB, and less than that is harm.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from ..product import Product, expect
from ..signals import energy, linear_fill
from .records import Record

# Which of a number of traces are killed.
Pattern = Callable[[int], np.ndarray]

# Model-labelled from pictures: shots with no erratic noise, and bad channels counted from 1.
CLEAN = (3, 14, 15, 18, 20, 24, 27, 32, 33)
BAD = {"oz02": (45, 50), "oz11": (30, 37, 71, 79, 85), "oz25": (29,), "oz30": (28, 61)}


def at_random(share: float) -> Pattern:
    return lambda count: np.random.default_rng([1, count]).permutation(count) < share * count


def every_second(count: int) -> np.ndarray:
    return (np.arange(count) % 2 > 0) & (np.arange(count) < count - 1)


def in_blocks(count: int) -> np.ndarray:
    """Eight traces in a row of every 32, and none of the last four."""
    return np.asarray((np.arange(count) // 8 % 4 == 2) & (np.arange(count) < count - 4))


def gain(data: np.ndarray) -> np.ndarray:
    power = median_filter(gaussian_filter1d(data.astype("f8") ** 2, 25), (5, 1))
    return np.asarray((power + 0.01 * power.mean(1, keepdims=True) + 1e-12 * power.max()) ** -0.5)


def gained_db(truth: np.ndarray, result: np.ndarray, dead: np.ndarray) -> float:
    weights, counted = gain(truth), dead & truth.any(1)
    signal, error = (((weights * a)[counted] ** 2).sum(1) for a in (truth, truth - result))
    return float(np.clip(10 * np.log10(signal / (error + 1e-300)), -10, 40).mean())


def refilled(
    dead: np.ndarray, product: Product, record: Record, *flags: str
) -> tuple[np.ndarray, dict[str, Any]]:
    return replace(record, data=record.data * ~dead[:, None]).run(product, "interpolate", *flags)


def restored(
    pattern: Pattern, product: Product, record: Record, *flags: str
) -> tuple[float, dict[str, Any]]:
    dead = pattern(len(record.data))
    result, report = refilled(dead, product, record, *flags)
    return gained_db(record.data, result, dead), report


def fill(pattern: Pattern, product: Product, record: Record) -> float:
    return restored(pattern, product, record)[0]


def lead_over_linear(pattern: Pattern, product: Product, record: Record) -> float:
    dead = pattern(len(record.data))
    linear = gained_db(record.data, linear_fill(record.data, ~dead), dead)
    return fill(pattern, product, record) - linear


def validation_error(pattern: Pattern, product: Product, record: Record) -> float:
    """The dB between what `--validate` expects of the filled traces, and what they have."""
    score, report = restored(pattern, product, record, "--validate")
    expect("expected_trace_snr_db" in report, "the report has no expected_trace_snr_db")
    return float(abs(report["expected_trace_snr_db"] - score))


def loudness_before_arrivals(product: Product, record: Record) -> float:
    """The RMS of the fills over that of the killed traces, well above the first breaks."""
    traces, samples = np.indices(record.data.shape)
    dead = in_blocks(len(record.data))
    quiet = dead[:, None] & (samples < 0.5 * traces - 10)
    result = refilled(dead, product, record)[0]
    return float(np.sqrt(energy(result[quiet]) / energy(record.data[quiet])))


def denoised(product: Product, record: Record, *flags: str) -> np.ndarray:
    return record.run(product, "denoise", *flags)[0]


def harm(product: Product, record: Record) -> float:
    """Percent of the energy that `denoise` changes. It may fill channels that are 30 dB weak."""
    energies = (record.data.astype("f8") ** 2).sum(1)
    live = energies > 1e-3 * median_filter(energies, 5)
    return float(100 * energy((record.data - denoised(product, record))[live]) / energies.sum())


def kept_bad_channels(product: Product, record: Record) -> float:
    """Loud, nearly dead and reversed channels of which `denoise` changes less than half."""
    rows = np.array(BAD[record.name]) - 1
    before, after = record.data[rows], denoised(product, record)[rows]
    return float((((before - after) ** 2).sum(1) < 0.5 * (before**2).sum(1)).sum())


def energy_left(product: Product, record: Record, *, of_noise: bool) -> float:
    """Percent of the gained energy that `denoise` leaves in a model-labelled zone and band."""
    traces, samples = np.indices(record.data.shape)
    time, offsets = 0.004 * samples, 10 * (traces + 3)
    if "swell" in record.name:
        flags = []
        noise, signal = (time > 3.2, 0, 10), ((time > 1.2) & (time < 3), 15, 125)
    else:
        flags = ["--noise", "ground-roll", "--dx", "10"]
        noise = (time > offsets / 1400) & (time < offsets / 450), 0, 125
        signal = (time > offsets / 4000) & (time < offsets / 1900), 20, 125
    zone, lowest, highest = noise if of_noise else signal
    weights, hertz = gain(record.data), np.fft.rfftfreq(record.data.shape[1], 0.004)
    band = (hertz >= lowest) & (hertz <= highest)
    before, after = (
        energy(np.fft.irfft(np.fft.rfft(a * weights) * band)[zone])
        for a in (record.data, denoised(product, record, *flags))
    )
    return float(100 * after / before)
