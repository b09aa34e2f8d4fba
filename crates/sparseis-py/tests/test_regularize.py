"""Regularizing arrays. Files are in test_surveys.py."""

import numpy as np
import pytest

import sparseis


def section(x):
    square = (np.pi * 22 * (0.004 * np.arange(96) - 0.1 - 3e-4 * x[:, None])) ** 2
    return (1 - 2 * square) * np.exp(-square)


X = 20 * np.arange(24) + 6 * np.sin(np.arange(24) ** 2)


def test_a_stack_comes_on_bins_or_at_given_places():
    binned = sparseis.regularize(section(X), X, bin=10)
    assert np.allclose(np.diff(binned.sources[:, 0]), 10)
    assert binned.report["grid"]["bin"] == [10]
    placed = sparseis.regularize(section(X), X, like=([111, 333], None))
    for made in binned, placed:
        truth = section(made.receivers[:, 0])
        assert np.linalg.norm(made.data - truth) < 0.1 * np.linalg.norm(truth)


def test_coordinates_that_do_not_fit_are_named():
    with pytest.raises(ValueError, match="24 traces have 23"):
        sparseis.regularize(section(X), X[1:])
    with pytest.raises(ValueError, match=r"\(24,\) and \(23,\)"):
        sparseis.regularize(section(X), X, X[1:])
