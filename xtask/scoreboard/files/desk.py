"""What a check does with the command, in the current folder."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..data import Data
from ..product import Outcome, Product, expect
from ..segy import Keys, Traces, segy
from ..signals import snr
from .shots import KILLED, SHOT, kill


def expect_snr(
    truth: np.ndarray, result: np.ndarray, least: float, what: str = "the filled traces"
) -> None:
    expect(truth.shape == result.shape, f"{what}: shape {result.shape}, not {truth.shape}")
    found = snr(truth, result)
    expect(found >= least, f"{what}: {found:.1f} dB, below {least:.1f}")


def expect_same(truth: np.ndarray, result: np.ndarray, what: str = "the samples") -> None:
    expect_snr(truth, result, 90, what)


class Output(Traces):
    said = ""  # on standard error


@dataclass(frozen=True)
class Desk:
    product: Product
    data: Data

    def run(
        self,
        verb: str,
        content: bytes,
        *words: str,
        source: str = "in.sgy",
        codes: tuple[int, ...] = (0,),
    ) -> Outcome:
        """Saves the content and runs the command on it, for at most 5 s."""
        Path(source).write_bytes(content)
        return self.product.run(verb, source, *words, codes=codes, limit=5)

    def job(
        self,
        verb: str,
        content: bytes,
        *flags: str,
        source: str = "in.sgy",
        order: str = ">",
        header: int = 240,
    ) -> Output:
        """`order` and `header` are the output's byte order and the size of its trace headers."""
        name = "out" + Path(source).suffix
        said = self.run(verb, content, name, "--force", *flags, source=source).said
        output = Output(name, order, header)
        output.said = said
        return output

    def as_npy(self, content: bytes, *flags: str, source: str = "in.sgy") -> np.ndarray:
        self.run("convert", content, "out.npy", "--force", *flags, source=source)
        return np.asarray(np.load("out.npy"))

    def expect_info(
        self, content: bytes, traces: int, samples: int, dt: float, source: str = "in.sgy"
    ) -> None:
        info = json.loads(self.run("info", content, "--json", source=source).printed)
        found = info["traces"], info["samples"], round(info["dt"] or 0, 9)
        expect(found == (traces, samples, dt), f"info gives {found}")

    def expect_refusal(
        self,
        content: bytes,
        cause: str,
        *flags: str,
        verb: str = "convert",
        codes: tuple[int, ...] = (1,),
    ) -> None:
        said = self.run(verb, content, "refused.sgy", *flags, codes=codes).said
        is_named = re.search(cause, said, re.I) and "truncated" not in said
        expect(is_named, f"the cause is not named: {said}")
        expect(not Path("refused.sgy").exists(), "an output was left")

    def plain_score(
        self, truth: np.ndarray, keys: Keys = SHOT, traces: list[int] = KILLED
    ) -> float:
        """The SNR of killed traces in a file with nothing odd about it."""
        output = self.job("interpolate", segy(kill(truth, traces), keys))
        return snr(truth[traces], output.data[traces])


# Its docstring states the right behaviour.
Check = Callable[[Desk], None]


class Checks(list[Check]):
    def add(self, check: Check) -> Check:
        self.append(check)
        return check
