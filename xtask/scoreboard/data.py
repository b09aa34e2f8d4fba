"""The folder of public files that docs/data.md lists."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import segyio


class Absent(Exception):
    """Names a file that the folder lacks."""


@dataclass(frozen=True)
class Data:
    folder: Path

    def path(self, name: str) -> Path:
        if not (self.folder / name).is_file():
            raise Absent(name)
        return self.folder / name

    def segy(self, name: str) -> np.ndarray:
        with segyio.open(self.path(name), ignore_geometry=True) as file:
            return np.asarray(file.trace.raw[:])

    def npy(self, stem: str) -> np.ndarray:
        return np.asarray(np.load(self.path(f"field/{stem}.npy")))

    def viking(self) -> np.ndarray:
        return self.segy("field/viking_small.segy")[:120]

    def gom(self) -> np.ndarray:
        path = self.path("field/gom_cdp_nmo.su")
        with segyio.su.open(path, ignore_geometry=True, endian="big") as file:
            return np.array(file.trace.raw[:][:, 400:1400])
