"""Small seeded gathers with their header keys."""

import numpy as np

from ..segy import Keys
from ..signals import ricker

CHANNELS, KILLED = np.arange(1, 49), [9, 22, 23, 37]
OFFSETS = 10 * CHANNELS
SHOT: Keys = {"fldr": 1, "tracf": CHANNELS, "offset": OFFSETS}

Rows = int | list[int] | np.ndarray


def gather(
    offsets: np.ndarray = OFFSETS,
    seed: int = 0,
    delays_ms: np.ndarray | int = 0,
    samples: int = 250,
) -> np.ndarray:
    """Four hyperbolic events at 4 ms, with noise about 25 dB down."""
    random = np.random.default_rng(seed)
    time = 0.004 * np.arange(samples) + np.reshape(delays_ms, (-1, 1)) / 1e3
    data = 0.01 * random.standard_normal((len(offsets), samples))
    shares = np.array([0.25, 0.4, 0.55, 0.7]) + random.uniform(-0.05, 0.05, 4)
    for apex in 0.004 * samples * shares:
        arrivals = np.hypot(apex, offsets / (1500 + 1000 * apex))
        data += random.uniform(0.6, 1) * ricker(time - arrivals[:, None], 22)
    return data.astype("f4")


def cube() -> tuple[np.ndarray, np.ndarray, np.ndarray, Keys]:
    """A stack of 10 by 12 traces: its samples, line numbers and coordinates."""
    iline, xline = np.indices((10, 12)).reshape(2, -1)
    data = gather(100 + 12 * iline + 7 * xline, samples=100)
    coordinates = {"cdpx": 600_000 + 25 * xline, "cdpy": 6_000_000 + 25 * iline}
    return data, iline + 101, xline + 301, coordinates


def kill(data: np.ndarray, traces: Rows = KILLED, value: float = 0) -> np.ndarray:
    data = data.copy()
    data[traces] = value
    return data


def take(data: np.ndarray, keys: Keys, traces: Rows) -> tuple[np.ndarray, Keys]:
    taken = {key: np.broadcast_to(values, len(data))[traces] for key, values in keys.items()}
    return data[traces], taken


def drop(data: np.ndarray, keys: Keys, traces: Rows) -> tuple[np.ndarray, Keys]:
    return take(data, keys, np.delete(np.arange(len(data)), traces))
