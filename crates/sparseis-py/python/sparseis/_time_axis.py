"""Which dimension of an `xarray.DataArray` is time, and how it is sampled."""

import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

NAMES = "twt", "time", "t", "samples", "sample"
UNITS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millisecond", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "\u00b5s", "\u03bcs", "microsecond", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanosecond", "nanoseconds"], 1e-9),
}
# With no units, a step this long is more likely in milliseconds or samples than in seconds.
DOUBTFUL_STEP = 0.1
# The share of a step by which a coordinate may be rounded.
ROUNDING = 0.01
MOST_LEADING_SAMPLES = 1 << 16


def dimension(data: Any) -> Hashable:
    """The one with a name for time, or else the last in units of time, or else the last."""
    if data.size == 0 or not data.dims:
        raise ValueError(f"the data has the shape {data.shape}, and so no trace")
    named = [dim for name in NAMES for dim in data.dims if str(dim).lower() == name]
    timed = [dim for dim in data.dims if data[dim].dtype.kind == "m" or _unit(data[dim])]
    found: Hashable = [*named, *timed[::-1], data.dims[-1]][0]
    return found


def numbers(times: Any) -> tuple[NDArray[np.float64], float | None]:
    """The values, and the seconds in their unit if it is known. Dates count from the earliest."""
    values = (times - times.min() if times.dtype.kind == "M" else times).values
    if values.dtype.kind == "m":
        return values / np.timedelta64(1, "s"), 1.0
    return values.astype(float), _unit(times)


def sampling(coordinate: Any, dt: float | None) -> tuple[float | None, float]:
    """The interval and the first time in seconds, from a coordinate and the keyword."""
    if coordinate is None or coordinate.size < 2 or coordinate.dtype.kind not in "fiumM":
        return dt, 0.0
    values, unit = numbers(coordinate)
    step = even_step(values)
    if step is None or step <= 0:
        raise ValueError(f"the coordinate {coordinate.name!r} must rise in even steps")
    if unit is None and "units" in coordinate.attrs:
        return dt, 0.0
    if unit is None and step >= DOUBTFUL_STEP:
        if dt is None:
            message = f"{coordinate.name!r} has steps of {step:g} and no units, so dt is unknown"
            warnings.warn(message, stacklevel=5)
        is_in_ms = dt is not None and np.isclose(1e-3 * step, dt)
        return dt, 1e-3 * values[0] if is_in_ms else 0.0
    unit = unit or 1.0
    # A coordinate in single precision has no more digits.
    return agreed("dt", dt, float(f"{step * unit:.7g}")), values[0] * unit


def samples_before(start: float, dt: float) -> int:
    """How many samples lie from time zero to the first."""
    count = round(start / dt)
    if not 0 <= count <= MOST_LEADING_SAMPLES or abs(start / dt - count) > ROUNDING:
        raise ValueError(
            f"time starts at {start:g} s, and this job needs it to start at zero, or up to "
            f"{MOST_LEADING_SAMPLES} whole samples later"
        )
    return count


def even_step(values: NDArray[Any]) -> float | None:
    """The step between the values, if they have one."""
    step = (float(values[-1]) - float(values[0])) / max(len(values) - 1, 1)
    errors = values - values[0] - step * np.arange(len(values))
    return step if (abs(errors) <= ROUNDING * abs(step)).all() else None


def agreed(name: str, given: Any, found: Any) -> Any:
    """The keyword, or else what the coordinates say. If both are there, they must agree."""
    if given is None or found is None:
        return found if given is None else given
    ours, theirs = np.ravel(found).astype(float), np.ravel(given).astype(float)
    room = 1e-4 * (np.ptp(ours) or abs(ours[0]))
    if ours.shape != theirs.shape or not np.allclose(theirs, ours, rtol=1e-7, atol=room):
        said = f", which say {found:g}" if np.ndim(found) == 0 else ""
        raise ValueError(f"{name} disagrees with the coordinates{said}: leave one of them out")
    return given


def _unit(times: Any) -> float | None:
    return UNITS.get(str(times.attrs.get("units")).strip().lower())
