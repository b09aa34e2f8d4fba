"""Seeded gaps, noise and blending of recorded data."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .case import Case

RANDOM = ("--noise", "random")


def drop(truth: np.ndarray, missing: float, seed: int = 1) -> Case:
    data = truth.copy().reshape(-1, truth.shape[-1])
    data[np.random.default_rng(seed).permutation(len(data))[: round(missing * len(data))]] = 0
    return Case("interpolate", data.reshape(truth.shape), truth)


def drop_every_second(truth: np.ndarray) -> Case:
    data = truth.copy()
    data[1::2] = 0
    return Case("interpolate", data, truth)


def kill(truth: np.ndarray, dead: np.ndarray) -> Case:
    """Scored on the killed traces alone, so zero filling gets 0 dB."""
    return Case("interpolate", truth * ~dead[..., None], truth, scored=dead)


def gap(truth: np.ndarray, first: int, width: int) -> Case:
    return kill(truth, np.isin(np.arange(len(truth)), range(first, first + width)))


def one_in_four(truth: np.ndarray) -> Case:
    truth = truth[: (len(truth) - 1) // 4 * 4 + 1]
    return kill(truth, np.arange(len(truth)) % 4 > 0)


def mixed(truth: np.ndarray, noise: np.ndarray, decibels: float, *flags: str) -> Case:
    """The noise is scaled to lie `decibels` under the truth."""
    data = truth + noise * truth.std() / noise.std() * 10 ** (-decibels / 20)
    return Case("denoise", data.astype("f4"), truth, flags=flags)


def noisy(truth: np.ndarray, blur: float = 0.0) -> Case:
    """Gaussian noise as strong as the data: white, or blurred in time by `blur` samples."""
    noise = np.random.default_rng(1).standard_normal(truth.shape)
    return mixed(truth, gaussian_filter1d(noise, blur) if blur else noise, 0, *RANDOM)


def erratic(truth: np.ndarray, missing: float) -> Case:
    """Band-limited bursts, five times the data's RMS, on 15% of the traces."""
    rng, case, samples = np.random.default_rng(101), drop(truth, missing), truth.shape[-1]
    traces = case.data.reshape(-1, samples)
    live = np.flatnonzero(traces.any(-1))
    for trace in rng.choice(live, round(0.15 * len(live)), replace=False):
        length = rng.integers(samples // 8, samples)
        start = rng.integers(0, samples - length + 1)
        burst = gaussian_filter1d(rng.standard_normal(length), 1.0)
        traces[trace, start : start + length] += 5 * truth.std() * burst / burst.std()
    return replace(case, job="denoise")


def blend(shots: np.ndarray, starts: np.ndarray) -> np.ndarray:
    record = np.zeros(starts.max() + shots.shape[1], shots.dtype)
    for start, shot in zip(starts, shots, strict=True):
        record[start : start + len(shot)] += shot
    return record


def comb(record: np.ndarray, starts: np.ndarray, samples: int) -> np.ndarray:
    return np.stack([record[start : start + samples] for start in starts])


def blended(truth: np.ndarray, fold: int, seed: int = 1) -> Case:
    """One receiver's shots, `fold` to a record length with a dither of a second, and combed."""
    count, samples = truth.shape
    dither = np.random.default_rng(seed).uniform(-250, 250, count)
    starts = np.sort(np.round(np.arange(count) * samples / fold + dither).astype(int))
    starts -= starts[0]
    data, files = comb(blend(truth, starts), starts, samples), {"times.txt": 0.004 * starts}
    return Case("deblend", data, truth, flags=("--times", "times.txt"), files=files)


def firing_samples(case: Case) -> np.ndarray:
    return np.round(case.files["times.txt"] / case.dt).astype(int)
