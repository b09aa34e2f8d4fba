"""Baselines in NumPy alone."""

from functools import partial

import numpy as np

from ..jobs.case import Case, Runs
from ..jobs.damage import firing_samples
from ..signals import linear_fill
from . import recipes

WINDOWS: dict[int, list[recipes.Shape]] = {
    2: [(16, 32), (16, 64), (32, 32), (32, 64)],
    3: [(8, 16, 32)],
}


def linear(case: Case) -> Runs:
    def run() -> np.ndarray:
        out = case.data.copy()
        for line in out.reshape(-1, *out.shape[-2:]):
            if line.any():
                line[:] = linear_fill(line, line.any(-1))
        return out

    yield "", run


def numpy_recipe(case: Case) -> Runs:
    """Our own sketch, which the product's defaults must beat."""
    windows = WINDOWS.get(case.data.ndim, [])
    if case.job == "deblend":
        yield "", partial(recipes.deblend, case.data, firing_samples(case))
    elif case.job == "demultiple":
        yield "", partial(recipes.demultiple, case.data, case.offsets, 0.08)
    elif "random" in case.flags:
        yield "", partial(recipes.wiener, case.data, windows)
    else:
        recipe = recipes.flag_then_fill if case.job == "denoise" else recipes.windowed_pocs
        is_aliased = case.data.ndim == 2 and not case.data[1::2].any()
        for window in windows:
            yield (
                f"{window}",
                partial(recipes.beyond_alias if is_aliased else recipe, case.data, window),
            )
