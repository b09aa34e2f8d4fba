"""Sparse seismic inversion: fill missing traces, remove bursts, deconvolve.

Arrays have time on the last axis, and an all-zero trace is missing.
"""

from sparseis import prox
from sparseis._files import Traces, headers, info, read, write
from sparseis._jobs import deconvolve, denoise, interpolate
from sparseis._native import VERSION as __version__
from sparseis._operators import (
    Convolution,
    Curvelet,
    Fourier,
    Operator,
    Radon,
    Restriction,
    Windows,
)
from sparseis._survey import process

__all__ = [
    "Convolution",
    "Curvelet",
    "Fourier",
    "Operator",
    "Radon",
    "Restriction",
    "Traces",
    "Windows",
    "__version__",
    "deconvolve",
    "denoise",
    "headers",
    "info",
    "interpolate",
    "process",
    "prox",
    "read",
    "write",
]
