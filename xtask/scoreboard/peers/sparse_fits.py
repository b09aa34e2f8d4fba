"""Interpolation by PyLops and SPGL1: the live traces are fitted in a sparse domain."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pylops
from pylops import signalprocessing as sp
from pylops.optimization.sparsity import fista, spgl1

from ..jobs.case import Case, Runs

Operator = Any
Solver = Callable[[Operator, np.ndarray], np.ndarray]
FFT = {"real": True, "engine": "scipy", "dtype": "float32"}


def sparse_fit(
    case: Case, synthesis: Operator, shape: tuple[int, ...], solve: Solver
) -> np.ndarray:
    """The range of `synthesis` is the data, padded to `shape`."""
    inside = tuple(slice(n) for n in case.data.shape)
    live = case.data.any(-1, keepdims=True)
    mask, y = np.zeros(shape, "f4"), np.zeros(shape, "f4")
    mask[inside], y[inside] = live, case.data
    op = pylops.Diagonal(mask.ravel(), dtype="float32") @ synthesis
    if case.job == "denoise":  # a second, spiky component absorbs the bursts
        op = pylops.HStack([op, pylops.Diagonal(0.7 * mask.ravel(), dtype="float32")])
    top = abs(synthesis.H @ y.ravel()).max()
    model = solve(op, y.ravel() / top).ravel()[: synthesis.shape[1]]
    out: np.ndarray = top * (synthesis @ model).real.reshape(shape)[inside]
    return np.where(live, case.data, out) if case.job == "interpolate" else out


def cooled_fista(kind: str, eps: float, op: Operator, y: np.ndarray) -> np.ndarray:
    decay = np.geomspace(0.5 / eps, 1, 100) ** (1.5 if kind == "half" else 1)
    eps = eps**1.5 if kind == "half" else eps
    step = 0.6 if isinstance(op, pylops.HStack) else 1.0
    return np.asarray(fista(op, y, niter=100, eps=eps, alpha=step, decay=decay, threshkind=kind)[0])


def fista_grid(case: Case, synthesis: Operator, shape: tuple[int, ...], label: str) -> Runs:
    for kind, eps in itertools.product(("soft", "half"), (2e-2, 2e-3)):
        solve = partial(cooled_fista, kind, eps)
        yield f"{label}{kind} {eps}", partial(sparse_fit, case, synthesis, shape, solve)


def pylops_fft(case: Case) -> Runs:
    shape = case.data.shape
    nffts = [2 * n if len(shape) < 5 else n + 6 for n in shape[:-1]] + [shape[-1]]
    yield from fista_grid(
        case, sp.FFTND(shape, tuple(range(len(shape))), nffts, **FFT).H, shape, ""
    )


def pylops_windows(case: Case) -> Runs:
    """Overlapping Fourier patches, as in the PyLops interpolation tutorials."""
    window: tuple[int, ...]
    if case.data.ndim == 2:
        window, design, patch = (32, 64), sp.patch2d_design, sp.Patch2D
    elif case.data.ndim == 3:
        window, design, patch = (10, 32, 32), sp.patch3d_design, sp.Patch3D
    else:
        return
    axes = [(n, w, 0 if w == n else w // 2) for n, w in zip(case.data.shape, window, strict=True)]
    overlap = tuple(o for _, _, o in axes)
    shape = tuple(w + -(-(n - w) // (w - o)) * (w - o) for n, w, o in axes)
    nffts = [2 * w for w in window[:-1]] + [window[-1]]
    fft = sp.FFTND(window, tuple(range(len(window))), nffts, **FFT)
    dims = design(shape, window, overlap, fft.dimsd, verb=False)[1]
    yield from fista_grid(
        case, patch(fft.H, dims, shape, window, overlap, fft.dimsd), shape, f"{window} "
    )


def real_curvelets(shape: tuple[int, ...], scales: int) -> Operator:
    udct = sp.UDCT(shape, num_scales=scales, wedges_per_direction=3)
    return pylops.FunctionOperator(
        lambda c: (udct.H @ c).real.ravel(),
        lambda x: (udct @ x.real.ravel()).ravel(),
        *udct.H.shape,
        dtype="complex128",
    )


def spgl1_curvelet(case: Case) -> Runs:
    def solve(op: Operator, y: np.ndarray) -> np.ndarray:
        return np.asarray(spgl1(op, y.astype("c16"), iter_lim=150, iscomplex=True)[0])

    if case.data.ndim == 2:
        shape = tuple(-(-n // 32) * 32 for n in case.data.shape)
        for scales in (3, 4):
            yield (
                f"{scales} scales",
                partial(sparse_fit, case, real_curvelets(shape, scales), shape, solve),
            )
