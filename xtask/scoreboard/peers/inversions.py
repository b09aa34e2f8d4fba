"""Deblending, demultiple, deconvolution and impedance, by PyLops."""

import itertools
from functools import partial

import numpy as np
import pylops
from pylops import signalprocessing as sp
from pylops.optimization.sparsity import fista

from ..jobs.case import Case, Runs
from ..jobs.damage import blend, comb, firing_samples


def pylops_deblending(case: Case) -> Runs:
    """FISTA in Fourier patches, with the sizes of the PyLops tutorial for this very gather."""
    shape, starts = case.data.shape, firing_samples(case)
    record = blend(case.data, starts) / np.maximum(blend(np.ones(shape), starts), 1)
    blending = pylops.FunctionOperator(
        lambda x: blend(x.real.reshape(shape), starts),
        lambda y: comb(y.real, starts, shape[1]).ravel(),
        len(record),
        case.data.size,
        dtype="complex128",
    )
    sizes = (20, 80), (10, 40), (128, 65)
    dims = sp.patch2d_design(shape, *sizes, verb=False)[1]
    fft = sp.FFT2D(sizes[0], nffts=(128, 128), real=True)
    patches = sp.Patch2D(fft.H, dims, shape, *sizes, tapertype="hanning")

    def run(eps: float) -> np.ndarray:
        op, decay = blending @ patches, (np.exp(-0.05 * np.arange(60)) + 0.2) / 1.2
        step = 1 / abs((op.H @ op).eigs(1, niter=5, ncv=5, tol=5e-2))[0]
        model = fista(op, record, niter=60, eps=eps * case.truth.std(), alpha=step, decay=decay)[0]
        return np.reshape((patches @ model).real, shape)

    for eps in (0.15, 0.3, 0.6):
        yield f"{eps}", partial(run, eps)


def pylops_radon(case: Case) -> Runs:
    """Sparse parabolic Radon. What has over `cut` seconds of far-offset moveout is subtracted."""
    live, moveouts = case.data != 0, np.arange(-0.1, 0.9, 0.008)
    axes = np.arange(live.shape[1]) * case.dt, case.offsets / case.offsets.max(), moveouts
    radon = sp.FourierRadon2D(
        *axes, 1280, flims=(0, 420), kind="parabolic", engine="numba", dtype="float32"
    )
    op = pylops.Diagonal(live.ravel().astype("f4"), dtype="float32") @ radon

    def run(eps: float, cut: float) -> np.ndarray:
        y, step = case.data.ravel(), 1 / (len(live) * len(moveouts))
        model = fista(op, y, niter=100, eps=eps * abs(op.H @ y).max(), alpha=step)[0]
        multiples = model.reshape(len(moveouts), -1) * (moveouts > cut)[:, None]
        return np.asarray(case.data - (op @ multiples.ravel()).reshape(live.shape))

    for eps, cut in ((0.003, 0.06), (0.02, 0.06), (0.003, 0.09)):
        yield f"{eps} {cut}", partial(run, eps, cut)


def spike_runs(case: Case, wavelet: np.ndarray) -> Runs:
    wavelet = (wavelet / abs(np.fft.rfft(wavelet, 4096)).max()).astype("f4")
    op = sp.Convolve1D(case.data.shape, wavelet, len(wavelet) // 2, dtype="float32")
    y = case.data.ravel() / abs(op.H @ case.data.ravel()).max()

    def run(eps: float) -> np.ndarray:
        return np.reshape(fista(op, y, niter=1000, eps=eps, alpha=1.0)[0], case.data.shape)

    for eps in (3e-2, 1e-2, 1e-3):
        yield f"{eps}", partial(run, eps)


def pylops_statistical_wavelet(case: Case) -> Runs:
    spectrum, half = abs(np.fft.rfft(case.data)).mean(0), len(case.wavelet) // 2
    wavelet = np.roll(np.fft.irfft(spectrum), half)[: 2 * half + 1]
    yield from spike_runs(case, wavelet * np.hanning(len(wavelet)) ** 0.5)


def pylops_true_wavelet(case: Case) -> Runs:
    """Not blind: it is handed the answer's wavelet."""
    yield from spike_runs(case, case.wavelet)


def pylops_poststack(case: Case) -> Runs:
    """Least squares with a Laplacian, and the blocky inversion of the PyLops tutorial."""
    invert = partial(pylops.avo.poststack.PoststackInversion, case.data.T, case.wavelet / 2)
    start = np.log(case.files["background.npy"]).T

    def run(**options: float) -> np.ndarray:
        return np.asarray(np.exp(invert(m0=start, **options)[0].T))

    for weight in (0.03, 0.1, 0.3):
        yield f"smooth {weight}", partial(run, epsR=weight, damp=1e-2, iter_lim=200)
    steps = {"mu": 1.0, "niter_outer": 20, "niter_inner": 5, "iter_lim": 5, "damp": 1e-3}
    for across, down in itertools.product((0.1, 0.5), (0.01, 0.04)):
        yield (
            f"blocky {across} {down}",
            partial(run, simultaneous=True, epsR=across, epsRL1=down, **steps),
        )
