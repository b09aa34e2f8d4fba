"""Sparse seismic inversion: fill missing traces, remove bursts, deconvolve.

Arrays have time on the last axis, and an all-zero trace is missing.
"""

from sparseis import prox, solvers, synth
from sparseis._algebra import Operator, block_diag, hstack, vstack
from sparseis._convolution import ConstantQ, Convolution, VaryingConvolution, WaveletConvolution
from sparseis._designs import largest_gap, sampling_mask
from sparseis._elementary import (
    AlongAxis,
    Crop,
    Diagonal,
    Difference,
    Gradient,
    Identity,
    Laplacian,
    Matrix,
    Pad,
    Reshape,
    Transpose,
)
from sparseis._files import Traces, headers, info, read, write
from sparseis._impedance import impedance
from sparseis._jobs import deconvolve, denoise, interpolate
from sparseis._native import VERSION as __version__
from sparseis._prestack import deblend, demultiple
from sparseis._radon import FrequencyRadon, PlaneWaves, Radon
from sparseis._regularize import Regularized, regularize
from sparseis._sampling import (
    Blending,
    NormalMoveout,
    Restriction,
    SincSampling,
    TimeShift,
    TraceMask,
)
from sparseis._slopes import Flattening, SlopeDifference, estimate_slopes
from sparseis._survey import process
from sparseis._transforms import Curvelet, Fourier, LocalFourier, NonUniformFourier, Windows
from sparseis._well import Well

__all__ = [
    "AlongAxis",
    "Blending",
    "ConstantQ",
    "Convolution",
    "Crop",
    "Curvelet",
    "Diagonal",
    "Difference",
    "Flattening",
    "Fourier",
    "FrequencyRadon",
    "Gradient",
    "Identity",
    "Laplacian",
    "LocalFourier",
    "Matrix",
    "NonUniformFourier",
    "NormalMoveout",
    "Operator",
    "Pad",
    "PlaneWaves",
    "Radon",
    "Regularized",
    "Reshape",
    "Restriction",
    "SincSampling",
    "SlopeDifference",
    "TimeShift",
    "TraceMask",
    "Traces",
    "Transpose",
    "VaryingConvolution",
    "WaveletConvolution",
    "Well",
    "Windows",
    "__version__",
    "block_diag",
    "deblend",
    "deconvolve",
    "demultiple",
    "denoise",
    "estimate_slopes",
    "headers",
    "hstack",
    "impedance",
    "info",
    "interpolate",
    "largest_gap",
    "process",
    "prox",
    "read",
    "regularize",
    "sampling_mask",
    "solvers",
    "synth",
    "vstack",
    "write",
]
