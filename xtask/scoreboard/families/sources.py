"""The undamaged data of a case. Its index chooses among recorded and modelled kinds.

Every draw moves the generator, so a change in their order changes the cases and voids the targets.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter, map_coordinates

from ..data import Data
from ..field.records import stacks, viking_line
from ..signals import ricker

DT = 0.004
Shape = tuple[int, ...]
Source = Callable[[Data, int, Generator], np.ndarray]


def pulse(time: np.ndarray, hertz: float) -> np.ndarray:
    return ricker(time, hertz).astype("f4")


def part(array: np.ndarray, most: Shape, rng: Generator) -> np.ndarray:
    starts = [rng.integers(max(n - m, 0) + 1) for n, m in zip(array.shape, most, strict=True)]
    return array[tuple(slice(s, s + m) for s, m in zip(starts, most, strict=True))].copy()


def events(shape: Shape, rng: Generator, count: int, dip: float, bend: float) -> np.ndarray:
    """Crossing events of uneven amplitude. Dips and curvatures are in samples per trace."""
    *sides, samples = shape
    axes = [(x - n / 2, n) for x, n in zip(np.indices(sides), sides, strict=True)]
    time, hertz, total = DT * np.arange(samples), rng.uniform(18, 32), np.zeros(shape, "f4")
    for _ in range(count):
        delay = rng.uniform(0.15, 0.85) * samples + np.asarray(
            sum(rng.uniform(-dip, dip) * x + rng.uniform(-bend, bend) * x**2 / n for x, n in axes)
        )
        size = rng.normal() * np.asarray(1 + sum(rng.uniform(-0.5, 0.5) * x / n for x, n in axes))
        total += size[..., None] * pulse(time - DT * delay[..., None], hertz)
    return total


def folded(shape: Shape, rng: Generator) -> np.ndarray:
    """A stack of folded layers, cut by two faults."""
    *across, (time, samples) = zip(np.indices(shape), shape, strict=True)
    relief = gaussian_filter(rng.standard_normal(shape[:-1]), 7)
    depth = time + (4 * relief / relief.std())[..., None] * (0.5 + time / samples)
    for _ in range(2):
        side = sum(rng.normal() * (x - rng.uniform(0.3, 0.7) * n) for x, n in across)
        depth += rng.uniform(2, 6) * (side + rng.normal(0, 0.15) * (time - samples / 2) > 0)
    log = np.convolve(rng.laplace(size=samples + 120), pulse(DT * np.arange(-20, 21), 26), "same")
    return np.asarray(map_coordinates(log, [depth + 50], mode="nearest"), "f4")


def cones(shape: Shape, rng: Generator) -> np.ndarray:
    """A shot into a patch of receivers, whose far corners are aliased."""
    axes = zip(np.indices(shape[:-1]), shape[:-1], strict=True)
    squares = np.asarray(sum((x - rng.uniform(0.2, 0.8) * n) ** 2 for x, n in axes))
    offset, time = 22 * np.sqrt(squares)[..., None], DT * np.arange(shape[-1])
    total = np.zeros(shape, "f4")
    for apex in rng.uniform(0.08, 0.8, 12) * time[-1]:
        total += rng.normal() * pulse(time - np.hypot(apex, offset / (1700 + 1800 * apex)), 25)
    return total


@cache
def recorded_lines(data: Data) -> list[np.ndarray]:
    shots = viking_line(data).data.reshape(4, 120, -1)
    gathers = [shots[1], shots[3], data.gom(), data.npy("mobil")[:, 250:877]]
    return [*gathers, data.npy("sigmoid"), data.npy("stack3d")[5], *(r.data for r in stacks(data))]


def line(data: Data, index: int, rng: Generator) -> np.ndarray:
    recorded = recorded_lines(data)
    widths = [int(rng.integers(90, 161)) for _ in recorded]
    kind = index % (len(recorded) + 2)
    if kind < len(recorded):
        return part(recorded[kind], (widths[kind], 600), rng)
    if kind == len(recorded):
        return events((96, 400), rng, 10, 1.2, 0.6)
    return folded((140, 300), rng)


def cube(data: Data, index: int, rng: Generator) -> np.ndarray:
    match index % 5:
        case 0:
            return part(data.npy("stack3d"), (10, 70, 200), rng)
        case 1:
            return data.segy("field/f3.sgy").reshape(23, 18, -1).astype("f4")
        case 2:
            return folded((36, 40, 120), rng)
        case 3:
            return cones((32, 36, 160), rng)
        case _:
            return events((30, 30, 128), rng, 8, 0.9, 0.5)


def hypercube(_: Data, index: int, rng: Generator) -> np.ndarray:
    shapes = (6, 6, 12, 12, 64), (8, 16, 16, 96), (8, 8, 9, 9, 64)
    return events(shapes[index % 3], rng, 5, 0.6, 0.3)


def rough_hypercube(_: Data, index: int, rng: Generator) -> np.ndarray:
    if index % 3 == 1:
        return folded((10, 14, 14, 80), rng)
    return events((8, 8, 9, 9, 64) if index % 3 else (6, 6, 12, 12, 64), rng, 14, 1.0, 1.2)
