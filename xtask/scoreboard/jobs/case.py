"""One input with its truth. Arrays are float32 with time last, and a missing trace is all zeros."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..product import Outcome, Product, scratch
from ..segy import su
from ..signals import snr

# What a peer yields for a case: each setting's name and its run.
Runs = Iterator[tuple[str, Callable[[], np.ndarray]]]


@dataclass
class Case:
    job: str  # the subcommand
    data: np.ndarray
    truth: np.ndarray
    dt: float = 0.004
    wavelet: np.ndarray = field(default_factory=lambda: np.empty(0))
    flags: tuple[str, ...] = ()
    files: dict[str, np.ndarray] = field(default_factory=dict)  # .npy or .txt, named by the flags
    offsets: np.ndarray = field(default_factory=lambda: np.empty(0))  # with any, the input is SU
    scored: np.ndarray | slice = field(default_factory=lambda: slice(None))  # the traces that count
    lead: int = 0  # the first samples, which do not count
    decay: np.ndarray | float = 1.0  # in time; it is divided out before scoring

    def score(self, result: np.ndarray) -> float:
        """SNR in dB; for deconvolution, the correlation with the true reflectivity."""
        truth, result = (a.astype("f8")[self.scored] / self.decay for a in (self.truth, result))
        truth, result = truth[..., self.lead :], result[..., self.lead :]
        if self.job == "impedance":  # only what the background does not already hold
            background = self.files["background.npy"]
            truth, result = (np.log(a.clip(1e-9) / background) for a in (truth, result))
        if self.job != "deconvolve":
            return snr(truth, result)
        # Blind deconvolution cannot know the scale or a common time shift. The
        # one-sample blur gives part marks to a spike that is one sample off.
        truth, result = (gaussian_filter1d(a, 1.0, axis=-1) for a in (truth, result))
        best = max((truth * np.roll(result, shift, -1)).sum() for shift in range(-20, 21))
        return float(best / (np.linalg.norm(truth) * np.linalg.norm(result) + 1e-300))

    @scratch()
    def run(self, product: Product) -> tuple[np.ndarray, Outcome]:
        source = "in.su" if self.offsets.size else "in.npy"
        if self.offsets.size:
            keys = {"tracl": 0, "cdp": 1, "offset": self.offsets, "dt": round(self.dt * 1e6)}
            Path(source).write_bytes(su(self.data, keys))
        else:
            np.save(source, self.data)
        for name, values in self.files.items():
            if name.endswith(".npy"):
                np.save(name, values)
            else:
                np.savetxt(name, values, "%.4f")
        done = product.run(self.job, source, "out.npy", "--dt", str(self.dt), *self.flags)
        return np.load("out.npy").reshape(self.truth.shape), done
