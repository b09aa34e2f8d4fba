"""Which traces a case lacks."""

import math
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from ..data import Data
from ..jobs.case import Case
from ..jobs.damage import kill
from .sources import Shape, Source

Pattern = Callable[[Shape, Generator], np.ndarray]


def scattered(least: float, most: float) -> Pattern:
    return lambda shape, rng: rng.random(shape) < rng.uniform(least, most)


def regular(shape: Shape, rng: Generator) -> np.ndarray:
    """One trace in two or three is kept, or two in four. A few of those are dead too."""
    place = np.indices(shape)[-1]
    dead = (place % 2 > 0, place % 3 > 0, place % 4 > 1)[rng.integers(3)]
    inner = (place > 0) & (place < shape[-1] - 1)
    return np.asarray((dead | scattered(0, 0.05)(shape, rng)) & inner)


def holes(shape: Shape, rng: Generator) -> np.ndarray:
    dead = scattered(0, 0.3)(shape, rng)
    for _ in range(2):
        sizes = [rng.integers(3, min(9, n // 2)) for n in shape]
        starts = [rng.integers(1, n - size) for n, size in zip(shape, sizes, strict=True)]
        dead[tuple(slice(s, s + size) for s, size in zip(starts, sizes, strict=True))] = True
    return dead


def lost_lines(shape: Shape, rng: Generator) -> np.ndarray:
    """Whole lines along the last axis, and a tenth of the other traces."""
    count = math.prod(shape[:-1])
    inner = 1 + rng.permutation(count - 2)
    lost = np.isin(np.arange(count), inner[: round(rng.uniform(0.3, 0.55) * count)])
    return np.asarray(lost.reshape(*shape[:-1], 1) | scattered(0.1, 0.1)(shape, rng))


def gapped(source: Source, pattern: Pattern, data: Data, index: int, rng: Generator) -> Case:
    truth = source(data, index, rng)
    return kill(truth, pattern(truth.shape[:-1], rng))
