"""A well, for the jobs on stacks."""

import os
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from sparseis._arguments import Path


@dataclass(frozen=True)
class Well:
    """A well to tie to a stack. The report's ``well`` then holds the tie.

    Args:
        log: a LAS file, or a log of impedance or reflectivity.
        trace: the trace at the well, counting from 1.
        at: or else its header values, such as ``{"iline": 362, "xline": 336}``. An array has
            ``cdp``, or ``iline`` and ``xline``, counting from 1.
        checkshots: a table of depth and two-way time, for a log in depth.
        time: or else one depth in the log's unit, and its two-way time in seconds.
        sonic, density: the names of those curves, if they are not usual ones.
        window: the first and last two-way time of the log that is used.
        band: the corners in hertz of the filter before log and result are correlated.
    """

    log: Path
    _: KW_ONLY
    trace: int | None = None
    at: Mapping[str, float] | None = None
    checkshots: Path | None = None
    time: tuple[float, float] | None = None
    sonic: str | None = None
    density: str | None = None
    window: tuple[float, float] | None = None
    band: tuple[float, float] = (15.0, 120.0)


def plain_well(well: object) -> dict[str, Any]:
    """Its fields as the native half takes them, with paths that hold on any worker."""
    if not isinstance(well, Well):
        raise TypeError("well: a sparseis.Well is needed, which also says where it is")
    return {
        **vars(well),
        "log": os.path.abspath(well.log),
        "at": None if well.at is None else list(well.at.items()),
        "checkshots": None if well.checkshots is None else os.path.abspath(well.checkshots),
        "time": None if well.time is None else tuple(well.time),
    }
