"""Survey designs: which positions of a line or grid to record."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _native


def sampling_mask(
    shape: Sequence[int],
    keep: int,
    scheme: str = "random",
    *,
    pieces: int | None = None,
    seed: int = 0,
) -> NDArray[np.bool_]:
    """Marks exactly ``keep`` positions of a line or grid.

    Args:
        scheme: ``"regular"``, ``"random"``, ``"jittered"`` for one in each of ``keep`` cells, or
            ``"piecewise"`` for equally many in each of the ``pieces``.
        pieces: by default each holds three.
    """
    live, dims = _native.synthesize(("sampling_mask", locals()))
    return live.reshape(dims)


def largest_gap(live: ArrayLike) -> int:
    """The longest run of missing positions; on a grid, the side of the largest empty square."""
    return _native.largest_gap({"live": _arguments.flags(live)})
