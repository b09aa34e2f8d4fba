"""Solvers for ``A x = b``, where ``A`` is the ``operator`` and ``b`` the ``data``.

``A`` is an operator of sparseis, SciPy or PyLops, or a matrix, and ``b`` is flat or of its shape
``dimsd``. ``prox`` is a map of `sparseis.prox`, or any function of an array and a weight. A
``weight`` is a number or `Relative`. Tolerances are relative, and ``iterations`` is the most.

``start`` is zero by default. ``callback`` gets an `Iterate` after each iteration, and stops the run
by returning True. Each solver returns the `Solution`: ``x`` and a `Report`. The `Posterior` of
`sparse_bayes` has those and more.
"""

from numpy.typing import ArrayLike

from sparseis._algebra import OperatorLike
from sparseis._bayes import Posterior
from sparseis._bayes import learn as _learn
from sparseis._maps import Map
from sparseis._solving import Callback, Iterate, Relative, Report, Solution, Weight
from sparseis._solving import solve as _solve
from sparseis.prox import half, pooled_wiener, soft

__all__ = [
    "Iterate",
    "Posterior",
    "Relative",
    "Report",
    "Solution",
    "admm",
    "cgls",
    "cooled",
    "fista",
    "group_omp",
    "irls",
    "ist",
    "lsqr",
    "mp",
    "omp",
    "pocs",
    "primal_dual",
    "smooth_descent",
    "sparse_bayes",
    "spgl1",
    "wiener",
]


def lsqr(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    damping: float = 0.0,
    iterations: int = 200,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``|A x - b|^2 + damping^2 |x|^2``, by LSQR."""
    return _solve("lsqr", locals())


def cgls(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    damping: float = 0.0,
    iterations: int = 200,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The same as `lsqr`, by conjugate gradients, with a looser test of convergence."""
    return _solve("cgls", locals())


def wiener(
    operator: OperatorLike,
    data: ArrayLike,
    variances: ArrayLike,
    precisions: ArrayLike,
    *,
    separate_columns: bool = False,
    iterations: int = 200,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``sum(precisions * |A x - b|^2) + sum(|x - start|^2 / variances)``: kriging.

    Both arrays broadcast, and have one value for a complex entry. ``separate_columns`` says that
    ``A`` acts on each index of the last axis alone, which then converges sooner.
    """
    return _solve("wiener", locals())


def sparse_bayes(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    variances: ArrayLike | None = None,
    noise: ArrayLike | None = None,
    pooling: OperatorLike | None = None,
    noise_pooling: OperatorLike | None = None,
    exponent: float = 1.0,
    noise_exponent: float = 1.0,
    iterations: int = 100,
    tolerance: float = 1e-4,
    callback: Callback | None = None,
) -> Posterior:
    """`wiener` with the variances under which ``b`` is likeliest: sparse Bayesian learning.

    With ``K = A diag(variances) A.H + diag(noise)``, an iteration multiplies the variance of each
    column ``a`` by ``|a.H K^-1 b|^2 / (a.H K^-1 a)``, and the noise likewise. It forms ``A``, which
    may have 2048 rows and 2^24 entries. If only one side of ``A`` is complex, each real and
    imaginary part there is an entry of its own.

    Args:
        variances, noise: the first ones, which broadcast; by default from the power of the data.
        pooling: a square operator with no negative entries, by which unknowns share their
            evidence, such as sums over groups. By default each is alone.
        noise_pooling: the same for the data. By default all share one level.
        exponent, noise_exponent: the powers of the two factors. 0 holds those variances.
    """
    return _learn(locals())


def ist(
    operator: OperatorLike,
    data: ArrayLike,
    prox: Map = soft,
    *,
    weight: Weight = Relative(0.01),
    step: float | str = "auto",
    iterations: int = 500,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The same as `fista`, without momentum: ``x = prox(x + step A.H (b - A x), step weight)``."""
    return _solve("ist", locals())


def fista(
    operator: OperatorLike,
    data: ArrayLike,
    prox: Map = soft,
    *,
    weight: Weight = Relative(0.01),
    step: float | str = "auto",
    restart: bool = True,
    iterations: int = 500,
    tolerance: float = 1e-6,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``|A x - b|^2 / 2 + weight * R(x)``, for the penalty ``R`` of the map.

    Args:
        step: a length, ``"inverse-norm"`` for ``1 / |A|^2``, or ``"backtracking"``. ``"auto"``
            takes the former where ``A`` knows its norm.
        restart: drop the momentum when it points uphill.
    """
    return _solve("fista", locals())


def spgl1(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    noise: float | None = None,
    radius: float | None = None,
    stall: float | None = None,
    iterations: int = 1000,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``|x|_1`` with ``|A x - b| <= noise``, which is zero by default.

    Args:
        radius: instead, the least ``|A x - b|`` with ``|x|_1 <= radius``.
        stall: up to 0.1 fits the data sooner, but may overshoot the least ``|x|_1``.
    """
    if noise is not None and radius is not None:
        raise TypeError("give only one of noise and radius")
    return _solve("spgl1", locals())


def pocs(
    operator: OperatorLike,
    data: ArrayLike,
    frame: OperatorLike,
    prox: Map = half,
    *,
    weight: Weight = Relative(0.9, 0.001),
    momentum: bool = False,
    inner_iterations: int = 50,
    iterations: int = 100,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """``x = P(S.H prox(S x, weight))``, for our tight ``frame`` S and the projection P on A x = b.

    The unknown is the signal. P takes up to ``inner_iterations``, unless ``A`` can project at once,
    as `Restriction` does.
    """
    return _solve("pocs", locals())


def cooled(
    operator: OperatorLike,
    data: ArrayLike,
    frame: OperatorLike,
    prox: Map = pooled_wiener,
    *,
    first: float = 0.1,
    last: float = 0.03,
    momentum: float = 0.88,
    exact: bool = True,
    inner_iterations: int = 50,
    longest_step: float = 1.0,
    iterations: int = 40,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """``x = P(shrink(x + momentum * change))`` with a falling cut-off: `pocs` as the jobs have it.

    Args:
        frame: a tight one. The windows of a `LocalFourier` move from step to step.
        prox: a threshold, a pooled shrinkage, or a `fan` of one.
        first: the first cut-off, as a share of the largest coefficient.
        last: the last, as a share of their RMS; about half the noise's share of the amplitude.
        exact: end on ``A x = b``, and not on the sparse model, which leaves out the noise.
        longest_step: if above 1, gradient steps of up to this many times ``1 / |A|^2`` replace the
            projections, which can fill sparse data sooner. With ``n`` unknowns for each datum, try
            ``n / 5``.
    """
    return _solve("cooled", locals())


def primal_dual(
    operator: OperatorLike,
    data: ArrayLike,
    analysis: OperatorLike,
    prox: Map = soft,
    *,
    weight: Weight = Relative(0.01),
    constraint: Map | None = None,
    iterations: int = 1000,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``|A x - b|^2 / 2 + weight * R(analysis @ x)``, for a convex ``R``.

    With a `Gradient` that is total variation. ``constraint`` is a projection of ``x``, such as
    `prox.bounds`.
    """
    return _solve("primal_dual", locals())


def admm(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    weight: Weight = Relative(0.05),
    misfit: str = "l1",
    iterations: int = 500,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``|A x - b|_1 + weight * |x|_1``, which ignores outliers.

    The misfit ``"l2"`` is ``|A x - b|^2 / 2`` instead.
    """
    return _solve("admm", locals())


def group_omp(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    group_len: int | None = None,
    weight: Weight = Relative(0.05),
    misfit: str = "l1",
    least_gain: float = 0.03,
    inner_iterations: int = 60,
    iterations: int = 20,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """`admm` on groups of columns, adding the one with the largest ``|A_g.H r|`` in each iteration.

    Args:
        group_len: the consecutive unknowns of a group; by default the last axis. A Radon operator
            is then applied to the chosen slownesses only.
        least_gain: it ends at the first group that lowers the misfit by less than this multiple
            of what it would gain on noise.
        inner_iterations: those of each refit.
    """
    return _solve("group_omp", locals())


def omp(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    iterations: int = 100,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Adds the column with the largest ``|A.H r|`` in each iteration, and refits all so far."""
    return _solve("omp", locals())


def mp(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    iterations: int = 100,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The same as `omp`, but it fits only the new column."""
    return _solve("mp", locals())


def irls(
    operator: OperatorLike,
    data: ArrayLike,
    *,
    power: float = 1.0,
    smoothing: float = 1e-5,
    inner_iterations: int = 200,
    iterations: int = 50,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least ``sum((|x|^2 + e^2)^(power / 2))`` with ``A x = b``, by reweighted least squares.

    ``e`` falls to ``smoothing`` times the largest entry. Each fit takes up to ``inner_iterations``.
    """
    return _solve("irls", locals())


def smooth_descent(
    operator: OperatorLike,
    data: ArrayLike,
    penalty: str = "gaussian",
    *,
    first_width: float = 1.0,
    last_width: float = 0.001,
    steps_per_width: int = 3,
    step: float | str = 2.0,
    inner_iterations: int = 50,
    iterations: int = 60,
    tolerance: float = 1e-4,
    start: ArrayLike | None = None,
    callback: Callback | None = None,
) -> Solution:
    """The least smoothed l0 or l1 norm with ``A x = b``, by projected gradients.

    Args:
        penalty: one of those of `prox.smooth_gradient`.
        first_width, last_width: its widths, as shares of the largest entry.
        step: a length, ``"line-search"`` or ``"barzilai-borwein"``.
        inner_iterations: as for `pocs`.
    """
    return _solve("smooth_descent", locals())
