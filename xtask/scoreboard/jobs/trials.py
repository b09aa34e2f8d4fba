"""The cases of whole jobs, by group, with their targets."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..data import Data
from .case import Case
from .damage import RANDOM, blended, drop, drop_every_second, erratic, gap, noisy, one_in_four
from .synthetics import attenuated, convolved, impedance, multiples


@dataclass(frozen=True)
class Trial:
    name: str
    about: str
    target: float
    make: Callable[[Data], Case | list[Case]]  # a list scores its mean

    def cases(self, data: Data) -> list[Case]:
        made = self.make(data)
        return made if isinstance(made, list) else [made]


def other_masks(data: Data) -> list[Case]:
    return [drop(data.viking(), 0.5, seed) for seed in (2, 3, 4)]


def aliased(data: Data) -> Case:
    return drop_every_second(data.viking())


def sparse_grids(data: Data) -> list[Case]:
    return [one_in_four(data.viking()), one_in_four(data.gom())]


def wide_gaps(data: Data) -> list[Case]:
    viking, gom, sigmoid = data.viking(), data.gom(), data.npy("sigmoid")
    return [gap(viking, 40, 8), gap(viking, 80, 8), gap(gom, 40, 12), gap(sigmoid, 90, 12)]


def published_5d(data: Data) -> Case:
    """A published trial of damped rank reduction, with our own draw of its noise and gaps."""
    truth = data.npy("synthetic5d") / data.npy("synthetic5d").max()
    noise = 0.25 * np.random.default_rng(1).standard_normal(truth.shape)
    return Case("denoise", drop((truth + noise).astype("f4"), 0.7).data, truth, flags=RANDOM)


def layers(data: Data) -> np.ndarray:
    return data.npy("marmousi_part")[::2]


GROUPS = {
    "gaps": [
        Trial("viking_50", "50% missing", 14.4, lambda d: drop(d.viking(), 0.5)),
        Trial("viking_masks", "50% missing, three other masks", 17.8, other_masks),
        Trial("gom_50", "50% missing", 13.75, lambda d: drop(d.gom(), 0.5)),
        Trial("sigmoid_50", "50% missing", 21.15, lambda d: drop(d.npy("sigmoid"), 0.5)),
        Trial("mobil_40", "40% missing", 17.4, lambda d: drop(d.npy("mobil")[:, 250:877], 0.4, 8)),
        Trial("viking_regular", "every second trace", 18.6, aliased),
        Trial("viking_aliased", "`viking_regular`, with a target above the peer", 18.6, aliased),
        Trial("one_in_four", "three of four traces, scored alone", 10.6, sparse_grids),
        Trial("wide_gaps", "8 to 12 in a row, scored alone", 7.9, wide_gaps),
    ],
    "cubes": [
        Trial("stack3d_50", "50% missing", 15.9, lambda d: drop(d.npy("stack3d"), 0.5)),
        Trial("stack3d_80", "80% missing", 11.15, lambda d: drop(d.npy("stack3d"), 0.8)),
        Trial("synthetic5d_90", "90% missing", 37.0, lambda d: drop(d.npy("synthetic5d"), 0.9)),
        Trial("published_5d", "strong white noise, 70% missing", 20.0, published_5d),
    ],
    "noise": [
        Trial("gom_erratic", "bursts, 30% missing", 16.5, lambda d: erratic(d.gom(), 0.3)),
        Trial(
            "stack3d_erratic",
            "bursts, 30% missing",
            16.5,
            lambda d: erratic(d.npy("stack3d"), 0.3),
        ),
        Trial("viking_random", "white noise at 0 dB", 13.1, lambda d: noisy(d.viking())),
        Trial("gom_random", "blurred noise at 0 dB", 8.4, lambda d: noisy(d.gom(), 1.0)),
        Trial("sigmoid_random", "white noise at 0 dB", 12.1, lambda d: noisy(d.npy("sigmoid"))),
        Trial(
            "stack3d_random", "blurred noise at 0 dB", 9.8, lambda d: noisy(d.npy("stack3d"), 0.7)
        ),
    ],
    "prestack": [
        Trial("mobil_blend2", "2 shots overlap", 22.8, lambda d: blended(d.npy("mobil"), 2)),
        Trial("mobil_blend4", "4 shots overlap", 17.1, lambda d: blended(d.npy("mobil"), 4)),
        Trial("multiples_25m", "multiples, traces 25 m apart", 27.0, lambda _: multiples(25, 1)),
        Trial("multiples_100m", "multiples, traces 100 m apart", 27.0, lambda _: multiples(100, 2)),
    ],
    "poststack": [
        Trial("marmousi_30deg", "wavelet at 30°", 0.985, lambda d: convolved(layers(d), 30, 0.0)),
        Trial(
            "marmousi_60deg_noisy",
            "wavelet at 60°, noise",
            0.974,
            lambda d: convolved(layers(d), 60, 0.2),
        ),
        Trial(
            "marmousi_very_noisy", "noise at 0 dB", 0.935, lambda d: convolved(layers(d), 30, 1.0)
        ),
        Trial("marmousi_q60", "Q of 60", 0.97, lambda d: attenuated(layers(d), 60)),
        Trial("marmousi_q30", "Q of 30", 0.95, lambda d: attenuated(layers(d), 30)),
        Trial("marmousi_impedance", "a noisy stack", 11.3, lambda d: impedance(layers(d), 0.3)),
    ],
}
TRIALS = {trial.name: trial for trials in GROUPS.values() for trial in trials}
