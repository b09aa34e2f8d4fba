"""An `xarray.DataArray` as a job's array and keywords, and the job's result as one again."""

import sys
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sparseis import _arguments, _time_axis
from sparseis._arguments import Samples
from sparseis._time_axis import agreed, even_step
from sparseis._well import Well

STATIONS = "sx", "sy", "gx", "gy"


class DataArrayLike(Protocol):
    """Stands for a DataArray in signatures, which must hold where there is no xarray."""

    @property
    def coords(self) -> Mapping[Any, Any]: ...
    def __array__(self) -> NDArray[Any]: ...


DataArray = TypeVar("DataArray", bound=DataArrayLike)


def is_labelled(data: object) -> bool:
    """Whether it is a DataArray, which none can be before the user has imported xarray."""
    return isinstance(data, getattr(sys.modules.get("xarray"), "DataArray", ()))


class Labels:
    """The coordinates of a job's data.

    Attributes:
        dt: the interval of the coordinate or of the keyword.
    """

    def __init__(self, data: Any, dt: float | None) -> None:
        self._order, self._time = data.dims, _time_axis.dimension(data)
        self._array = data.transpose(..., self._time).compute()
        self._traces = self._array.isel({self._time: 0}, drop=True)
        self.dt, self._start = _time_axis.sampling(data.coords.get(self._time), dt)
        self._lead = 0

    def adapt(self, job: str, options: dict[str, Any]) -> Samples:
        """Completes the job's options from the coordinates, and gives its array."""
        ground_roll = job == "denoise" and "ground" in str(options["noise"])
        if ground_roll or job == "demultiple":
            self._take_offsets(options)
        if is_labelled(times := options.get("times")):
            values, unit = _time_axis.numbers(self._arranged(times, self._traces))
            stated = unit if unit and options["time_unit"] == 1 else options["time_unit"]
            options |= {"times": values, "time_unit": agreed("time_unit", stated, unit)}
        if is_labelled(options.get("background")):
            options["background"] = self._arranged(options["background"], self._array).values
        if is_labelled(options.get("noise_record")):
            options["noise_record"] = self._record(options["noise_record"])
        if isinstance(well := options.get("well"), Well):
            options["well"] = self._located(well)
        in_seconds = "window", "noise_window", "well", "velocity"
        timed = any(options.get(name) is not None for name in in_seconds)
        if self.dt and (timed or ground_roll or job == "demultiple"):
            self._lead = _time_axis.samples_before(self._start, self.dt)
        for name in "velocity", "background":
            if self._lead and np.size(options.get(name, 0)) > 1:
                options[name] = self._from_zero(np.asarray(options[name]))
        samples = _arguments.samples(self._array.values)
        if self._lead:
            samples = self._from_zero(samples)
            # Zeros, but a trace of NaN stays one.
            samples[..., : self._lead] *= 0
        return samples

    def positions(self, given: Any) -> list[ArrayLike | None]:
        """For each spatial dimension its uneven coordinate, or else what is given."""
        dims = self._traces.dims
        if given is not None and len(given) != len(dims):
            raise ValueError(f"invalid positions: {len(given)} lists for {len(dims)} axes")
        found = [self._numeric(dim) for dim in dims]
        found = [None if axis is None or even_step(axis) is not None else axis for axis in found]
        pairs = zip([None] * len(dims) if given is None else given, found, strict=True)
        return [agreed("positions", *pair) for pair in pairs]

    def stations(self, sources: Any, receivers: Any) -> tuple[Any, Any]:
        """The places of the sources and of the receivers, unless they are given."""
        sx, sy, gx, gy = map(self._numeric, STATIONS)
        found = [x if x is None or y is None else np.c_[x, y] for x, y in ((sx, sy), (gx, gy))]
        return agreed("sources", sources, found[0]), agreed("receivers", receivers, found[1])

    def labelled(self, result: Samples) -> Any:
        """The result on the same traces, or on more between them. What was not filled stays NaN."""
        result, coords = result[..., self._lead :], self._array.coords
        if self._array.ndim == 1:
            result = result.reshape(-1)
        sizes = dict(zip(self._array.dims, result.shape, strict=True))
        if result.shape != self._array.shape:
            refined = {name: _refined(coords[name].variable, sizes) for name in coords}
            coords = {name: values for name, values in refined.items() if values is not None}
        steps = [(sizes[dim] - 1) // max(old - 1, 1) or 1 for dim, old in self._array.sizes.items()]
        own = result[tuple(slice(None, None, step) for step in steps)]
        own[np.isnan(self._array.values).all(axis=-1) & ~own.any(axis=-1)] = np.nan
        return self._with(result, coords)

    def at_stations(self, result: Samples, places: NDArray[np.float64]) -> Any:
        """The result on other traces, with a row of `STATIONS` for each."""
        [trace] = self._traces.dims
        coords = {name: own for name, own in self._array.coords.items() if trace not in own.dims}
        coords |= {name: (trace, column) for name, column in zip(STATIONS, places.T, strict=True)}
        return self._with(result[..., self._lead :], coords)

    def _with(self, result: Samples, coords: Any) -> Any:
        old = self._array
        made = sys.modules["xarray"].DataArray(result, coords, old.dims, old.name, dict(old.attrs))
        return made.transpose(*self._order)

    def _numeric(self, name: Hashable) -> NDArray[np.float64] | None:
        if name not in self._traces.coords or self._traces[name].dtype.kind not in "fiu":
            return None
        return _arguments.reals(self._traces[name].values)

    def _arranged(self, values: Any, like: Any) -> Any:
        """A DataArray on the dimensions of another, in their order."""
        if not set(values.dims) <= set(like.dims):
            raise ValueError(f"an argument has the dimensions {values.dims}, not {like.dims}")
        values, _ = sys.modules["xarray"].align(values, like, join="exact", copy=False)
        return values.broadcast_like(like).transpose(*like.dims).assign_attrs(values.attrs)

    def _record(self, noise: Any) -> NDArray[Any]:
        """A DataArray of noise with time last, after the data's dimensions in their order."""
        own = Labels(noise, None)
        if own.dt and self.dt and abs(own.dt / self.dt - 1) > 1e-3:
            raise ValueError(
                f"the noise record has a sample interval of {own.dt} s, "
                f"and the data one of {self.dt} s"
            )
        shared = [dim for dim in self._traces.dims if dim in own._traces.dims]
        return np.asarray(own._array.transpose(*shared, ..., own._time).values)

    def _take_offsets(self, options: dict[str, Any]) -> None:
        given, found, traces = options["offsets"], None, self._traces
        if is_labelled(given):
            given = self._arranged(given, traces).values
        elif given is not None and np.shape(given) == traces.shape[-1:]:
            given = np.broadcast_to(given, traces.shape)
        if "offset" in traces.coords:
            found = self._arranged(traces["offset"], traces).values
        options["offsets"] = agreed("offsets", given, found)
        if "dx" in options and traces.ndim == 1:
            # Without units, a coordinate may only number the traces.
            [dim] = traces.dims
            line = self._numeric(dim) if found is None and "units" in traces[dim].attrs else found
            step = None if line is None else even_step(line)
            dx = agreed("dx", options["dx"], step and abs(step))
            options["dx"] = dx if options["offsets"] is None else options["dx"]

    def _located(self, well: Well) -> Well:
        """The well at the trace whose coordinates are its header values, if there are such."""
        if not well.at or well.trace is not None or not set(well.at) <= set(self._traces.coords):
            return well
        there = np.ones(self._traces.shape, bool)
        for key, value in well.at.items():
            there &= self._arranged(self._traces[key], self._traces).values == value
        if there.sum() != 1:
            raise ValueError(f"{there.sum()} traces are at the well's {dict(well.at)}, not one")
        return replace(well, trace=int(there.argmax()) + 1, at=None)

    def _from_zero(self, array: NDArray[Any]) -> NDArray[Any]:
        """Jobs take an array to start at time zero, so its first sample is repeated up to there."""
        return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(self._lead, 0)], "edge")


def _refined(coordinate: Any, sizes: dict[Hashable, int]) -> Any:
    """An xarray Variable with values between its own, or None if it has no such."""
    for dim, old in coordinate.sizes.items():
        if sizes[dim] != old:
            if coordinate.dtype.kind not in "fiumM":
                return None
            index, rest = np.divmod(np.arange(sizes[dim]), (sizes[dim] - 1) // (old - 1))
            share = sys.modules["xarray"].Variable(dim, rest / (rest.max() + 1))
            own = coordinate.to_base_variable()
            own = own.astype(float) if own.dtype.kind in "iu" else own
            before, after = own[{dim: index}], own[{dim: index + (rest > 0)}]
            coordinate = before.copy(data=(before + (after - before) * share).values)
    return coordinate
