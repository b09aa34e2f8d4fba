"""The field files, with their own headers where they have any of use."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..data import Data
from ..product import Failure, Product, scratch
from ..segy import Traces, column, pack

# The numbers of Yilmaz's shot records.
SHOTS = [n for n in range(1, 41) if n not in (1, 4, 7, 10, 13, 16, 17, 19, 22, 26, 28, 31, 34, 37)]
SWELL, GROUND_ROLL = "noise/swell_oz34.su", "noise/ground_roll_oz19.su"
STACK_PARTS = {
    "alaska_31_81": np.s_[150:400, 100:600],
    "penobscot_xl1155": np.s_[100:350, 200:700],
    "volve_arb": np.s_[:, 250:750],
    "gpr_line00": np.s_[:, :500],
}


@dataclass(frozen=True, eq=False)
class Record:
    name: str
    headers: np.ndarray  # bytes of big-endian trace headers
    data: np.ndarray

    @scratch()
    def run(self, product: Product, job: str, *flags: str) -> tuple[np.ndarray, dict[str, Any]]:
        """The command's output, and its report."""
        headers = self.headers.copy()
        column(headers, "ns")[:] = self.data.shape[1]
        np.hstack([headers, self.data.astype(">f4").view("u1")]).tofile("in.su")
        try:
            product.run(job, "in.su", "out.npy", "--report", "report.json", *flags)
        except Failure as failure:
            raise Failure(f"{self.name}: {failure}") from None
        return np.load("out.npy").astype("f8"), json.loads(Path("report.json").read_text())


@cache
def su_record(data: Data, place: str, first: int = 0, end: int = 1250) -> Record:
    path = data.path(place)
    traces = Traces(path)
    return Record(path.stem, traces.records[:, :240], traces.data[:, first:end].astype("f4"))


def raw(data: Data, name: str) -> Record:
    return su_record(data, f"raw/{name}.su")


def shots(data: Data, numbers: Iterable[int] = SHOTS) -> list[Record]:
    return [raw(data, f"oz{number:02}") for number in numbers]


def section(name: str, samples: np.ndarray) -> Record:
    keys = {"cdp": np.arange(len(samples)) + 1, "trid": 1, "dt": 4000}
    return Record(name, pack(len(samples), 240, keys), samples.astype("f4"))


def stacks(data: Data) -> list[Record]:
    return [section(n, data.segy(f"stacks/{n}.sgy")[part]) for n, part in STACK_PARTS.items()]


def viking_line(data: Data) -> Record:
    name = "field/viking_small.segy"
    rows = np.fromfile(data.path(name), "u1", offset=3600).reshape(480, -1)
    return Record("viking", rows[:, :240], data.segy(name))
