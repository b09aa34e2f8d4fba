"""Sparse seismic inversion: fill missing traces, remove bursts, deconvolve.

Arrays have time on the last axis, and an all-zero trace is missing.
"""

from sparseis import prox
from sparseis._algebra import Operator, block_diag, hstack, vstack
from sparseis._files import Traces, headers, info, read, write
from sparseis._impedance import impedance
from sparseis._jobs import deconvolve, denoise, interpolate
from sparseis._native import VERSION as __version__
from sparseis._operators import (
    Blending,
    ConstantQ,
    Convolution,
    Curvelet,
    Fourier,
    Radon,
    Restriction,
    Windows,
)
from sparseis._prestack import deblend, demultiple
from sparseis._regularize import Regularized, regularize
from sparseis._survey import process
from sparseis._well import Well

__all__ = [
    "Blending",
    "ConstantQ",
    "Convolution",
    "Curvelet",
    "Fourier",
    "Operator",
    "Radon",
    "Regularized",
    "Restriction",
    "Traces",
    "Well",
    "Windows",
    "__version__",
    "block_diag",
    "deblend",
    "deconvolve",
    "demultiple",
    "denoise",
    "headers",
    "hstack",
    "impedance",
    "info",
    "interpolate",
    "process",
    "prox",
    "read",
    "regularize",
    "vstack",
    "write",
]
