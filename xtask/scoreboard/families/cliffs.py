"""Pairs of inputs that barely differ, and so should take about the same time."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..board import Entry, Row, Table, Verdict, number
from ..jobs.case import Case
from ..jobs.damage import drop
from ..product import Product
from .scores import best_in_turns, microseconds
from .sources import events


def hole() -> list[Case]:
    plain = drop(events((60, 60, 200), np.random.default_rng(1), 8, 0.9, 0.5), 0.2)
    holed = plain.data.copy()
    holed[28:33, 28:33] = 0
    return [plain, replace(plain, data=holed)]


def off_peg() -> list[Case]:
    line, pegs = events((240, 1000), np.random.default_rng(1), 20, 1.2, 0.6), 25 * np.arange(1, 241)
    plain, moved = replace(drop(line, 0.3), offsets=pegs), pegs.copy()
    # A dead station's place would not bear on the fit.
    moved[120 + plain.data[120:].any(1).argmax()] += 2
    return [plain, replace(plain, offsets=moved)]


def measure(product: Product, turns: int, pair: Callable[[], list[Case]]) -> Row:
    cases = pair()
    runs = best_in_turns([(product, case) for case in cases], turns)
    plain, odd = (microseconds([run], [case]) for run, case in zip(runs, cases, strict=True))
    return Row([number(figure, ".2f") for figure in (plain, odd, odd / plain)], Verdict.MEASURED)


def table(product: Product, turns: int) -> Table:
    pairs = [
        ("one_hole", "a hole of 5 by 5 in a plane of 60 by 60, 20% missing", hole),
        ("off_peg", "a station 2 m off its 25 m peg, in a line with 30% missing", off_peg),
    ]
    titles = "processor µs a sample without it", "with it", "with over without"
    entries = [
        Entry(name, "pairs", about, partial(measure, product, turns, pair))
        for name, about, pair in pairs
    ]
    columns = {"cliff": "---", "the difference": "---"} | dict.fromkeys(titles, "---:")
    return Table("cliffs", columns, entries)
