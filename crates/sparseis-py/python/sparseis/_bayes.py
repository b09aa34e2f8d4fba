"""What sparse Bayesian learning gives, and its way to the native half."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sparseis import _arguments, _native, _vectors
from sparseis._algebra import as_operator
from sparseis._solving import Report, prepared


@dataclass(frozen=True, eq=False)
class Posterior:
    """What `sparse_bayes` has learned. Variances are float64, with one for a complex entry.

    Attributes:
        x: the mean of the unknowns, in the shape ``operator.dims``.
        variances, noise: the variances of the unknowns, and of the noise of each datum.
        left_out_residuals: each datum less its prediction from all the others.
        left_out_variances: the variances that the model expects of those.
    """

    x: NDArray[Any]
    report: Report
    variances: NDArray[np.float64]
    noise: NDArray[np.float64]
    left_out_residuals: NDArray[Any]
    left_out_variances: NDArray[np.float64]


def learn(arguments: dict[str, Any]) -> Posterior:
    """Runs the solver with the arguments of its Python function."""
    settings, dtype, operator = prepared(arguments)
    spaces = settings["operator"].spaces
    is_complex = all(is_complex for _, is_complex in spaces)
    domain, range_ = (
        (shape for shape, _ in spaces) if is_complex else (operator.dims, operator.dimsd)
    )
    for key, shape in ("variances", domain), ("noise", range_):
        if settings[key] is not None:
            settings[key] = np.broadcast_to(_arguments.reals(settings[key]), shape).copy()
    for key in "pooling", "noise_pooling":
        if settings[key] is not None:
            pooling = as_operator(settings[key])
            if pooling.dtype.kind == "c":
                raise TypeError(f"{key} must be real")
            settings[key] = pooling._native_in(np.dtype(float))
    arrays, report = _native.sparse_bayes(settings, _vectors.is_single(dtype))
    x, variances, noise, residuals, expected = arrays
    return Posterior(
        x.view(dtype).reshape(operator.dims),
        Report(*report),
        variances.reshape(domain),
        noise.reshape(range_),
        residuals.view(dtype).reshape(operator.dimsd),
        expected.reshape(range_),
    )
