"""The peers' side of `cargo xtask bench`.

`peers.py WORK THREADS FILE...` times each engine that can do the work on the input
files, and prints the fastest as JSON. Planning and compiling are not timed.
"""

# mypy: disable-error-code="import-untyped, import-not-found"

import contextlib
import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pyfftw
import scipy.fft
import segyio
from curvelets.numpy import UDCT
from pylops.signalprocessing import FourierRadon2D
from scipy.sparse.linalg import LinearOperator
from spgl1 import spgl1

Engines = Iterator[tuple[str, Callable[[], Any]]]


@contextlib.contextmanager
def numpy_fft_from(engine: Any) -> Iterator[None]:
    """Give UDCT, which calls NumPy's FFT by name, another engine."""
    own = np.fft.fftn, np.fft.ifftn
    np.fft.fftn, np.fft.ifftn = engine.fftn, engine.ifftn
    try:
        yield
    finally:
        np.fft.fftn, np.fft.ifftn = own


def udct(shape: tuple[int, ...]) -> Any:
    return UDCT(shape, num_scales=4, wedges_per_direction=3)


def curvelet(adjoint: bool, threads: int, path: str) -> Engines:
    data = np.load(path)
    frame = udct(data.shape)
    given = frame.forward(data) if adjoint else data
    # Most of its FFTs are small, so fewer workers can be faster.
    for engine, workers in {(np.fft, 1), (scipy.fft, 1), (scipy.fft, threads)}:
        with numpy_fft_from(engine), scipy.fft.set_workers(workers):
            run = partial(frame.backward if adjoint else frame.forward, given)
            yield f"UDCT on {engine.__name__}", run


def radon(_threads: int, model: str, times: str, offsets: str, slopes: str) -> Engines:
    t, x, p = (np.load(path) for path in (times, offsets, slopes))
    moveout = np.abs(x).max() * np.abs(p).max() / (t[1] - t[0])
    nfft = scipy.fft.next_fast_len(len(t) + math.ceil(moveout), real=True)
    given = np.load(model).ravel()
    for engine in ("numba", "numpy"):
        operator = FourierRadon2D(t, x, p, nfft, engine=engine, dtype="float32")
        yield f"PyLops FourierRadon2D on {engine}", partial(operator.matvec, given)


def fft(threads: int, path: str) -> Engines:
    data = np.load(path)
    yield "scipy.fft", partial(scipy.fft.rfftn, data, workers=threads)
    aligned = pyfftw.empty_aligned(data.shape, data.dtype)
    plan = pyfftw.builders.rfftn(aligned, planner_effort="FFTW_MEASURE", threads=threads)
    plan.input_array[:] = data
    yield "pyFFTW", plan.execute


def basis_pursuit(_threads: int, path: str, misfit: str) -> Engines:
    """Fit the live traces to within `misfit` of their norm."""
    data = np.load(path).astype(np.float64)
    live, frame = data.any(axis=1), udct(data.shape)
    recorded = data[live].ravel()
    sigma = float(np.load(misfit)[0] * np.linalg.norm(recorded))

    def model(coefficients: np.ndarray) -> Any:
        return frame.backward(frame.struct(coefficients)).real[live].ravel()

    def analyse(traces: np.ndarray) -> Any:
        gather = np.zeros_like(data)
        gather[live] = traces.real.reshape(-1, data.shape[1])
        return frame.vect(frame.forward(gather))

    shape = (recorded.size, analyse(recorded).size)
    operator = LinearOperator(shape, model, rmatvec=analyse, dtype=np.complex128)
    # The package's tolerances are absolute, so it is given data of unit norm.
    scale = float(np.linalg.norm(recorded))

    def solve(iterations: int) -> Any:
        given = (recorded / scale).astype(np.complex128)
        info = spgl1(operator, given, sigma=sigma / scale, iscomplex=True, iter_lim=iterations)[3]
        return np.append(info["rnorm2"], info["rnorm"]) * scale <= 1.02 * sigma

    with numpy_fft_from(scipy.fft):
        # Like ours, the timed run ends at the first iteration that reaches the residual.
        needed = int(np.flatnonzero(solve(2000))[0])
        yield "spgl1 with UDCT", partial(solve, needed)


def segy(_threads: int, path: str) -> Engines:
    def read(mapped: bool) -> Any:
        with segyio.open(path, ignore_geometry=True) as file:
            if mapped:
                file.mmap()
            return file.trace.raw[:]

    yield "segyio", partial(read, False)
    yield "segyio with mmap", partial(read, True)


WORKS: dict[str, Callable[..., Engines]] = {
    "curvelet-forward": partial(curvelet, False),
    "curvelet-adjoint": partial(curvelet, True),
    "radon": radon,
    "fft": fft,
    "spgl1": basis_pursuit,
    "segy": segy,
}


def best_seconds(run: Callable[[], Any]) -> float:
    """The least time of at least two runs, repeated for half a second."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 0.5:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    work, threads, *files = sys.argv[1:]
    engines = WORKS[work](int(threads), *files)
    seconds, engine = min((best_seconds(run), name) for name, run in engines)
    print(json.dumps({"engine": engine, "seconds": seconds}))


if __name__ == "__main__":
    main()
