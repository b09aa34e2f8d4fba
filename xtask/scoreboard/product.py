"""Running the command under test."""

import resource
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path


class Failure(Exception):
    """What kept a case from its result."""


def expect(holds: object, fault: str) -> None:
    if not holds:
        raise Failure(fault)


@contextmanager
def scratch() -> Iterator[None]:
    """Works in a new, empty folder."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        yield


def processor_time_of_children() -> float:
    """`os.times` counts in ticks of 10 ms, and some runs take only a few."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass(frozen=True)
class Outcome:
    code: int
    printed: str
    said: str  # on standard error
    seconds: float
    processor_seconds: float  # user and system, of all threads


@dataclass(frozen=True)
class Product:
    binary: Path

    def run(
        self, verb: str, *words: str, codes: tuple[int, ...] = (0,), limit: float | None = None
    ) -> Outcome:
        """Fails unless the command exits with one of `codes`, within `limit` seconds."""
        start, used = time.perf_counter(), processor_time_of_children()
        try:
            done = subprocess.run(
                [str(self.binary), verb, *words],
                capture_output=True,
                errors="replace",
                timeout=limit,
            )
        except subprocess.TimeoutExpired:
            raise Failure(f"{verb} has not ended after {limit} s") from None
        seconds, used = time.perf_counter() - start, processor_time_of_children() - used
        expect(done.returncode in codes, f"{verb} exits {done.returncode}: {done.stderr[-300:]}")
        return Outcome(done.returncode, done.stdout, done.stderr, seconds, used)
