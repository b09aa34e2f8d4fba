"""Python has every operator, map, solver and synthetic that the crates' sources make public."""

import re
from pathlib import Path

import pytest

import sparseis

CRATES = Path(__file__).parents[2]
# What has another name in Python. None marks what is left out, with the reason.
OPERATORS = {
    "Adjoint": "Operator.H",
    "BlockDiagonal": "block_diag",
    "FnOperator": "Operator.__matmul__",  # with SciPy's LinearOperator of two functions
    "HyperbolicRadon": "Radon",
    "Product": "Operator.__matmul__",
    "Scaled": "Operator.__mul__",
    "Stack": "vstack",
    "Sum": "Operator.__add__",
    "TauPRadon": "Radon",
}
MAPS = {"Keep": "hard", "Smooth": "smooth_gradient", "Threshold": "soft"}
SOLVERS = {
    "group_omp_restricted": "group_omp",
    "primal_dual_constrained": "primal_dual",
    "pseudo_inverse": None,  # LAPACK's, which NumPy has
    "sparse_bayes_pooled": "sparse_bayes",
    "tikhonov": None,
}
SYNTHETICS = {"regular_axis": None}  # np.arange


def exported(crate, pattern):
    """The names that the crate's root exports and that the pattern finds in its source."""
    folder = CRATES / f"sparseis-{crate}" / "src"
    uses = " ".join(re.findall(r"pub use [^;]*;", (folder / "lib.rs").read_text("utf-8")))
    source = "\n".join(file.read_text("utf-8") for file in folder.rglob("*.rs"))
    return set(re.findall(pattern, source, re.M)) & set(re.findall(r"\w+", uses))


@pytest.mark.parametrize(
    ("crate", "pattern", "module", "renamed", "least"),
    [
        ("core", r"LinearOperator\s+for (\w+)", sparseis, OPERATORS, 10),
        ("operators", r"LinearOperator\s+for (\w+)", sparseis, OPERATORS, 28),
        ("operators", r"^pub fn (\w+)", sparseis, {}, 2),
        ("prox", r"^pub (?:struct|enum) (\w+)", sparseis.prox, MAPS, 15),
        ("solvers", r"^pub fn (\w+)", sparseis.solvers, SOLVERS, 21),
        ("synth", r"^pub fn (\w+)", sparseis.synth, SYNTHETICS, 10),
    ],
)
def test_nothing_is_missing(crate, pattern, module, renamed, least):
    names = exported(crate, pattern)
    assert len(names) >= least
    for name in names:
        snake = re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower()
        if path := renamed.get(name, snake if module is sparseis.prox else name):
            owner, _, member = path.partition(".")
            assert owner in module.__all__
            assert getattr(module, owner).__doc__
            assert not member or hasattr(getattr(module, owner), member)
