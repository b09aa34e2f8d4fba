"""What all solvers take and give, and the way to the native half."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sparseis import _arguments, _maps, _native, _vectors
from sparseis._algebra import Operator, as_operator, common_type


@dataclass(frozen=True)
class Relative:
    """A weight whose cut-off is a ``share`` of the one that zeroes everything.

    For soft thresholding that is ``share * max(abs(A.H @ b))``. With ``last`` the share falls to it
    over all the iterations, by a constant factor or, if ``linear``, by a constant amount.
    """

    share: float
    last: float | None = None
    linear: bool = False


@dataclass(frozen=True)
class Report:
    """How a run went.

    Attributes:
        applications: of operators, forward and adjoint counted apart.
        residual: ``|A x - b| / |b|`` of the solution.
        stop: ``"converged"`` only if any constraint is met too.
    """

    iterations: int
    applications: int
    residual: float
    stop: Literal["converged", "limit", "cancelled", "not-finite"]


class Solution(NamedTuple):
    """The last iterate, in the shape ``operator.dims``, and the report."""

    x: NDArray[Any]
    report: Report


@dataclass(frozen=True, eq=False)
class Iterate:
    """What a callback sees after each iteration: a copy of ``x``, and the `Report` so far."""

    x: NDArray[Any]
    iterations: int
    applications: int
    residual: float


Callback: TypeAlias = Callable[[Iterate], object]
Weight: TypeAlias = float | Relative


def solve(name: str, arguments: dict[str, Any]) -> Solution:
    """Runs the solver with the arguments of its Python function."""
    settings, dtype, operator = prepared(arguments)
    for key, (shape, _) in zip(
        ("variances", "precisions"), settings["operator"].spaces, strict=True
    ):
        if key in settings:
            values = np.broadcast_to(_arguments.reals(settings[key]), shape)
            settings[key] = values.astype(dtype.char.lower())
    x, report = _native.solve((name, settings), _vectors.is_single(dtype))
    return Solution(x.view(dtype).reshape(operator.dims), Report(*report))


def prepared(arguments: dict[str, Any]) -> tuple[dict[str, Any], np.dtype[Any], Operator]:
    """The arguments as the native half takes them, the type of its numbers, and the operator."""
    settings = dict(arguments)
    roles = [role for role in ("operator", "frame", "analysis") if role in settings]
    operators = [as_operator(settings[role]) for role in roles]
    dims, data = operators[0].dims, _vectors.shaped("data", settings["data"], operators[0].dimsd)
    dtype = common_type(operators)
    dtype = np.result_type(dtype, "F") if data.dtype.kind == "c" else dtype
    for role, operator in zip(roles, operators, strict=True):
        settings[role] = operator._native_in(dtype)
    domain = settings["operator"].spaces[0]

    settings["data"] = _vectors.flat(data, dtype)
    if settings.get("start") is not None:
        settings["start"] = _vectors.flat(_vectors.shaped("start", settings["start"], dims), dtype)
    if isinstance(settings.get("weight"), Relative):
        settings["weight"] = astuple(settings["weight"])
    if "prox" in settings:
        space = settings[roles[1]].spaces[1] if roles[1:] else domain
        settings["prox"] = _maps.named(settings["prox"], space)
    if settings.get("constraint") is not None:
        settings["constraint"] = _maps.named(settings["constraint"], domain)

    def observe(x: NDArray[Any], iterations: int, applications: int, residual: float) -> bool:
        answer = callback(Iterate(x.view(dtype).reshape(dims), iterations, applications, residual))
        return answer is True or answer is np.True_

    if (callback := settings["callback"]) is not None:
        if not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        settings["callback"] = observe
    return settings, dtype, operators[0]
