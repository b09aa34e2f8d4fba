"""SEG-Y and SU byte by byte, apart from the product's own code. Bytes count from 1."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .product import expect

# One value for all traces, or one for each. A key that `PLACES` lacks is written as BYTE:TYPE.
Keys = dict[str, Any]
Samples = np.ndarray | Sequence[np.ndarray]

PLACES = {
    "tracl": "1:i4",
    "fldr": "9:i4",
    "tracf": "13:i4",
    "cdp": "21:i4",
    "trid": "29:i2",
    "offset": "37:i4",
    "scalco": "71:i2",
    "gx": "81:i4",
    "gy": "85:i4",
    "counit": "89:i2",
    "delrt": "109:i2",
    "ns": "115:u2",
    "dt": "117:u2",
    "trwf": "169:i2",
    "cdpx": "181:i4",
    "cdpy": "185:i4",
    "iline": "189:i4",
    "xline": "193:i4",
    "ensemble": "3213:i2",
    "interval": "3217:u2",
    "samples": "3221:u2",
    "format": "3225:i2",
    "fold": "3227:i2",
    "sorting": "3229:i2",
    "mark": "3297:u4",
    "major": "3501:u1",
    "minor": "3502:u1",
    "fixed": "3503:i2",
}
SAMPLE_TYPES = {1: "u4", 3: "i2", 5: "f4"}  # by format code; IBM floats are handled as bare words


def column(headers: np.ndarray, key: str, order: str = ">") -> np.ndarray:
    """A writable view of one key in rows of header bytes."""
    byte, kind = PLACES.get(key, key).split(":")
    return headers[:, int(byte) - 1 :][:, : np.dtype(kind).itemsize].view(order + kind)[:, 0]


def pack(rows: int, size: int, keys: Keys, order: str = ">") -> np.ndarray:
    headers = np.zeros((rows, size), "u1")
    for key, values in keys.items():
        column(headers, key, order)[:] = values
    return headers


def su(data: Samples, keys: Keys, order: str = ">", kind: str = "f4", header: int = 240) -> bytes:
    usual = {"tracl": np.arange(len(data)) + 1, "trid": 1, "ns": list(map(len, data)), "dt": 4000}
    traces = zip(pack(len(data), header, usual | keys, order), data, strict=True)
    return b"".join(head.tobytes() + trace.astype(order + kind).tobytes() for head, trace in traces)


def segy(data: Samples, keys: Keys, binary: Keys | None = None, header: int = 240) -> bytes:
    usual = {"interval": keys.get("dt", 4000), "samples": max(map(len, data)), "format": 5}
    binary = usual | {"major": 1, "fixed": 1} | (binary or {})
    text = "".join(f"C{line:2}".ljust(80) for line in range(1, 41)).encode()
    traces = su(data, keys, ">", SAMPLE_TYPES[binary["format"]], header)
    return text + pack(1, 3600, binary).tobytes()[3200:] + traces


def ibm(data: np.ndarray) -> np.ndarray:
    exponent = -(-np.frexp(data)[1] // 4)
    fraction = (abs(data) * 2.0 ** (24 - 4 * exponent)).astype("i8")
    return np.asarray((data < 0).astype("i8") << 31 | (exponent + 64) << 24 | fraction)


class Traces:
    """A file with traces of one length and 4-byte samples. Indexing gives a key of every trace."""

    def __init__(self, path: Path | str, order: str = ">", header: int = 240) -> None:
        content, start = np.fromfile(path, "u1"), 0 if Path(path).suffix == ".su" else 3600
        self.order, self.head = order, content[None, :start]
        length = header + 4 * int(column(content[None, start:], "ns", order)[0])
        expect((len(content) - start) % length == 0, f"{path} does not hold whole traces")
        self.records = content[start:].reshape(-1, length)
        self.data: np.ndarray = self.records[:, header:].view(order + "f4")

    def __getitem__(self, key: str) -> np.ndarray:
        return column(self.records, key, self.order)

    def binary(self, key: str) -> int:
        return int(column(self.head, key, self.order)[0])

    def find(self, keys: Mapping[str, np.ndarray]) -> list[int]:
        """The index of the one trace with each set of values."""
        have = list(zip(*(self[key].tolist() for key in keys), strict=True))
        wanted = list(zip(*(values.tolist() for values in keys.values()), strict=True))
        for values in wanted:
            count = have.count(values)
            expect(count == 1, f"{count} traces have {dict(zip(keys, values, strict=True))}")
        return [have.index(values) for values in wanted]
