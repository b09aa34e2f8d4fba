"""Plane-wave destruction, by pyseistr."""

import contextlib
import ctypes
import os
import sys
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyseistr
from scipy.ndimage import gaussian_filter1d

from ..jobs.case import Case, Runs

PAD = 8  # the filters leave the first and last samples of a dead trace unfilled
# By the number of axes: the radii that smooth the slopes, and the rounds after the first.
GRIDS: dict[int, list[tuple[tuple[int, ...], int]]] = {
    2: [((10, 10), 2), ((20, 10), 2), ((20, 20), 1), ((20, 10), 4)],
    3: [((10, 10, 5), 0), ((5, 5, 3), 0)],
}


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """pyseistr's C code prints even at verb=0, which would spoil the tables."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as null:
        os.dup2(null.fileno(), 1)
        try:
            yield
        finally:
            sys.stdout.flush()
            ctypes.CDLL(None).fflush(None)
            os.dup2(kept, 1)
            os.close(kept)


def time_gain(data: np.ndarray) -> np.ndarray:
    """One smooth gain for all traces, from the live ones, that evens the power over time."""
    power = gaussian_filter1d((data[data.any(-1)] ** 2).mean(0), 25)
    return np.asarray(1 / np.sqrt(power + 1e-3 * power.max()))


def slopes_below_aliasing(section: np.ndarray, step: int, dt: float) -> np.ndarray:
    """With regular gaps no two neighbours are live: use the coarse grid's low band."""
    taper = np.exp(-((np.fft.rfftfreq(len(section), dt) / (30 / step)) ** 2))[:, None]
    low = np.fft.irfft(np.fft.rfft(section[:, ::step], axis=0) * taper, len(section), axis=0)
    coarse = pyseistr.dip2dc(low, niter=10, rect=[20, 5, 1], verb=0)
    return np.asarray(np.repeat(coarse, step, 1)[:, : section.shape[1]] / step)


def slopes(data: np.ndarray, radii: tuple[int, ...], **options: np.ndarray) -> Any:
    if data.ndim == 2:
        return [pyseistr.dip2dc(data, niter=8, rect=[*radii, 1], verb=0, **options)]
    return pyseistr.dip3dc(data, rect=list(radii), verb=0, **options)


def fill_along_slopes(case: Case, radii: tuple[int, ...], rounds: int) -> np.ndarray:
    """Finds local slopes, fills along them, and finds them again."""
    gain = time_gain(case.data)
    data = np.pad((case.data * gain).T, [(PAD, PAD)] + [(0, 0)] * (case.data.ndim - 1))
    mask = np.broadcast_to(data.any(0), data.shape).astype("f4")
    solver, steps = (pyseistr.soint2dc, 30) if data.ndim == 2 else (pyseistr.soint3dc, 20)
    fill = partial(solver, data, mask, order=2, niter=steps, verb=0)
    with silenced():
        step = np.diff(np.flatnonzero(mask[0])).min() if data.ndim == 2 else 1
        if step > 1:
            out = fill(slopes_below_aliasing(data, step, case.dt))
        else:
            out = fill(*slopes(data, radii, mask=mask))
        for _ in range(rounds):
            out = fill(*slopes(out, radii))
    return np.asarray(out[PAD:-PAD].T / gain)


def pyseistr_plane_waves(case: Case) -> Runs:
    for radii, rounds in GRIDS.get(case.data.ndim, []):
        yield f"{radii} {rounds} rounds", partial(fill_along_slopes, case, radii, rounds)
