"""What is measured on one record.

A plain SNR hears only the loudest traces of a raw record. So killed traces are restored, gained as
a processor would look at them, and scored one by one: zeros get 0 dB, and less than that is harm.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter
from scipy.signal import hilbert, resample

from ..product import Product, expect
from ..signals import energy, linear_fill
from .records import Record, section

# Which of a number of traces are killed.
Pattern = Callable[[int], np.ndarray]

# Model-labelled from pictures: shots with no erratic noise, and bad channels counted from 1.
CLEAN = (3, 14, 15, 18, 20, 24, 27, 32, 33)
BAD = {"oz02": (45, 50), "oz11": (30, 37, 71, 79, 85), "oz25": (29,), "oz30": (28, 61)}


def at_random(share: float) -> Pattern:
    return lambda count: np.random.default_rng([1, count]).permutation(count) < share * count


def every_second(count: int) -> np.ndarray:
    return (np.arange(count) % 2 > 0) & (np.arange(count) < count - 1)


def gained_db(truth: np.ndarray, result: np.ndarray, dead: np.ndarray) -> float:
    power = median_filter(gaussian_filter1d(truth.astype("f8") ** 2, 25), (5, 1))
    gain = (power + 0.01 * power.mean(1, keepdims=True) + 1e-12 * power.max()) ** -0.5
    counted = dead & truth.any(1)
    signal, error = (((gain * a)[counted] ** 2).sum(1) for a in (truth, truth - result))
    return float(np.clip(10 * np.log10(signal / (error + 1e-300)), -10, 40).mean())


def restored(
    pattern: Pattern, product: Product, record: Record, *flags: str
) -> tuple[float, dict[str, Any]]:
    dead = pattern(len(record.data))
    damaged = replace(record, data=record.data * ~dead[:, None])
    result, report = damaged.run(product, "interpolate", *flags)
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


@cache
def denoised(product: Product, record: Record) -> np.ndarray:
    return record.run(product, "denoise")[0]


def harm(product: Product, record: Record, *, dead_channels: bool = True) -> float:
    """Percent of the energy that `denoise` changes. Dead is 40 dB under the neighbours."""
    change = record.data - denoised(product, record)
    if not dead_channels:
        energies = (record.data.astype("f8") ** 2).sum(1)
        change = change[energies > 1e-4 * median_filter(energies, 5)]
    return float(100 * energy(change) / energy(record.data))


def kept_bad_channels(product: Product, record: Record) -> float:
    """Loud, nearly dead and reversed channels of which `denoise` changes less than half."""
    rows = np.array(BAD[record.name]) - 1
    before, after = record.data[rows], denoised(product, record)[rows]
    return float((((before - after) ** 2).sum(1) < 0.5 * (before**2).sum(1)).sum())


def phase_spread(product: Product, record: Record) -> float:
    """The most degrees between the blind wavelets of a stack's thirds, whatever their polarity."""
    peaks = []
    for samples in np.array_split(record.data, 3):
        third = section(record.name, samples)
        wavelet = third.run(product, "deconvolve", "--wavelet-out", "w.npy", output="w.npy")[0]
        analytic = resample(hilbert(wavelet.ravel(), 512), 8192)
        peaks.append(analytic[abs(analytic).argmax()])
    return float(np.degrees(np.angle(np.divide.outer(peaks, peaks) ** 2)).max() / 2)
