"""The keyword ``progress`` of the jobs."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

Callback: TypeAlias = Callable[[float], object]
Progress: TypeAlias = bool | Callback


@contextmanager
def reporting(progress: Progress, job: str) -> Iterator[Callback | None]:
    """What to call with each share of ``job`` that is done, or None if nobody asked.

    The user hears of 0 at once, and then only of shares that are higher than all before.
    """
    if progress is False:
        yield None
        return
    if progress is not True and not callable(progress):
        raise TypeError(f"progress: True, False or a function is needed, not {progress!r}")
    with ExitStack() as stack:
        tell = stack.enter_context(_bar(job)) if progress is True else progress
        highest = 0.0

        def rising(share: float) -> None:
            nonlocal highest
            if share > highest:
                highest = share
                tell(share)

        tell(0.0)
        yield rising


@contextmanager
def _bar(job: str) -> Iterator[Callback]:
    try:
        tqdm = importlib.import_module("tqdm").tqdm
    except ImportError:
        with _line(job) as draw:
            yield draw
        return
    with tqdm(desc=job, total=1.0, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
        yield lambda share: bar.update(share - bar.n)


@contextmanager
def _line(job: str) -> Iterator[Callback]:
    shown = None

    def draw(share: float) -> None:
        nonlocal shown
        if shown != (percent := int(100 * share)):
            shown = percent
            print(f"\r{job}: {percent:3d}%", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        print(file=sys.stderr)
