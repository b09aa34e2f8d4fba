"""Damped rank reduction in local windows, by pydrr. Its windowing fails on 2-D data."""

import contextlib
import io
from functools import partial
from typing import Any

import numpy as np

from ..jobs.case import Case, Runs


def package() -> Any:
    vars(np).update(complex_=np.complex128, mat=np.asmatrix)  # pydrr predates NumPy 2
    import pydrr

    return pydrr


def pydrr_windows(case: Case) -> Runs:
    pydrr = package()

    def run(rank: int) -> np.ndarray:
        cube = case.data.T.astype("f8")
        mask = np.broadcast_to(cube.any(0, keepdims=True), cube.shape).astype("f8")
        window = {"n1win": 64, "n2win": 20, "n3win": cube.shape[2]}
        with contextlib.redirect_stdout(io.StringIO()):
            out = pydrr.drr3drecon_win(cube, mask, 0, 125, case.dt, rank, 3, 15, mode=0, **window)
        return np.reshape(out, cube.shape).T

    if case.data.ndim == 3:
        for rank in (3, 6):
            yield f"rank {rank}", partial(run, rank)


def pydrr_denoising(case: Case) -> Runs:
    pydrr = package()

    def run(rank: int) -> np.ndarray:
        cube = case.data.T.astype("f8")
        window = {"n1win": 32, "n2win": 20, "n3win": cube.shape[2]}
        with contextlib.redirect_stdout(io.StringIO()):
            out = pydrr.drr3d_win(cube, 0, 125, case.dt, rank, 3, **window)
        return np.reshape(out, cube.shape).T

    if case.data.ndim == 3:
        for rank in (2, 4):
            yield f"rank {rank}", partial(run, rank)
