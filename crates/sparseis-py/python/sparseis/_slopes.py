"""The local slopes of events, and operators that follow them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from sparseis import _arguments, _native
from sparseis._algebra import Operator
from sparseis._arguments import Samples


def estimate_slopes(data: ArrayLike, period: float) -> Samples:
    """The slopes of the strongest events, as `Flattening` and `SlopeDifference` take them.

    They have the shape ``(axes, *data.shape)``, in samples per cell, and are smooth over about five
    live traces and seven periods.

    Args:
        data: with one to four spatial axes and time last. All-zero traces are missing, and get
            slopes too.
        period: the dominant one, in samples.
    """
    return _native.estimate_slopes({"data": _arguments.samples(data), "period": period})


class Flattening(Operator):
    """``y[i](t) = x[i](p(i, t))``, for the path ``p`` along the slopes: such events become flat.

    Paths run from the reference axis by axis, and traces are read as by `TimeShift`. The adjoint
    undoes the flattening only where the paths are parallel.

    Args:
        slopes: of the shape ``(axes, *spatial, time)``, for one to four spatial axes. They are in
            samples per cell, and positive where events come later at a higher index.
        reference: the cell whose trace stays as it is, with an index for each spatial axis.
    """

    def __init__(
        self, slopes: ArrayLike, reference: Sequence[int], *, dtype: DTypeLike = np.float64
    ) -> None:
        super().__init__("flattening", dtype, slopes=_arguments.reals(slopes), reference=reference)


class SlopeDifference(Operator):
    """``y[i](t) = x[i + 1](t + slopes[axis, i, t]) - x[i](t)``: plane-wave destruction.

    ``slopes`` are as for `Flattening`, and ``axis`` counts the spatial axes from 0. The result is
    zero in the last cell, and where the partner lies outside the trace.
    """

    def __init__(self, slopes: ArrayLike, axis: int = 0, *, dtype: DTypeLike = np.float64) -> None:
        super().__init__("slope-difference", dtype, slopes=_arguments.reals(slopes), axis=axis)
