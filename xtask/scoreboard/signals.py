"""Formulas that several tables share."""

import numpy as np


def ricker(time: np.ndarray, hertz: float) -> np.ndarray:
    square = (np.pi * hertz * time) ** 2
    return np.asarray((1 - 2 * square) * np.exp(-square))


def energy(values: np.ndarray) -> np.float64:
    return np.float64((values.astype("f8") ** 2).sum())


def snr(truth: np.ndarray, result: np.ndarray) -> float:
    """In dB, and infinite for an exact result."""
    with np.errstate(all="ignore"):
        return float(10 * np.log10(energy(truth) / energy(truth.astype("f8") - result)))


def linear_fill(section: np.ndarray, live: np.ndarray) -> np.ndarray:
    """Straight lines between the live traces, at each time."""
    places = np.arange(len(section))
    return np.stack([np.interp(places, places[live], samples) for samples in section[live].T], 1)
