"""What a user would run instead.

A peer yields one run for each setting of a small grid. `recorded.json` keeps the setting that
scores best against the truth, which favours the peer.
"""

import json
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple, TypedDict

import numpy as np

from ..jobs.case import Case


class Peer(NamedTuple):
    module: str  # it is imported only to run the peer, so scoring needs none of their packages
    tasks: tuple[str, ...]  # none for a figure that is quoted from a paper, and cannot be run
    title: str = ""  # none for a baseline that is no public peer


class Recorded(TypedDict):
    score: float
    seconds: float
    setting: str


PEERS = {
    "linear": Peer("baselines", ("interpolate",), "linear interpolation"),
    "pyseistr_plane_waves": Peer("plane_waves", ("interpolate",), "pyseistr"),
    "pylops_fft": Peer("sparse_fits", ("interpolate", "denoise"), "PyLops FFT"),
    "pylops_windows": Peer("sparse_fits", ("interpolate", "denoise"), "PyLops windows"),
    "spgl1_curvelet": Peer("sparse_fits", ("interpolate",), "SPGL1 curvelets"),
    "pydrr_windows": Peer("rank_reduction", ("interpolate",), "pydrr"),
    "bm3d_true_noise": Peer("block_matching", ("random",), "BM3D"),
    "pydrr_denoising": Peer("rank_reduction", ("random",), "pydrr"),
    "published_rank_reduction": Peer("", (), "rank reduction, as published"),
    "pylops_deblending": Peer("inversions", ("deblend",), "PyLops patches"),
    "pylops_radon": Peer("inversions", ("demultiple",), "PyLops Radon"),
    "pylops_statistical_wavelet": Peer("inversions", ("deconvolve",), "PyLops FISTA"),
    "pylops_true_wavelet": Peer("inversions", ("deconvolve",)),
    "pylops_poststack": Peer("inversions", ("impedance",), "PyLops post-stack"),
    "numpy_recipe": Peer(
        "baselines", ("interpolate", "denoise", "random", "deblend", "demultiple")
    ),
}


def suited_to(case: Case) -> list[str]:
    task = "random" if "random" in case.flags else case.job
    return [name for name, peer in PEERS.items() if task in peer.tasks]


def settings(name: str, case: Case) -> dict[str, Callable[[], np.ndarray]]:
    return dict(getattr(import_module(f".{PEERS[name].module}", __name__), name)(case))


def best_public(trial: str) -> tuple[str, Recorded]:
    recorded: dict[str, Recorded] = json.loads(
        Path(__file__).with_name("recorded.json").read_text()
    )[trial]
    name = max((name for name in recorded if PEERS[name].title), key=lambda n: recorded[n]["score"])
    return name, recorded[name]
