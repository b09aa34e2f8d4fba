"""The table of families: their scores, and their processor time beside another command's."""

import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from ..board import Entry, Row, Table, Target, Verdict, number, worst_of
from ..data import Data
from ..jobs.case import Case
from ..product import Product
from .catalogue import GROUPS, JUDGED_SEED, Family

# In dB. Nobody sees a smaller error, and a case far above would hide the others in the mean.
CEILING = 30.0
MOST_LOST = Target(2.0, at_most=True)


@dataclass(frozen=True)
class Run:
    score: float
    processor_seconds: float


def run(product: Product, case: Case) -> Run:
    result, outcome = case.run(product)
    return Run(float(np.minimum(case.score(result), CEILING)), outcome.processor_seconds)


def best_in_turns(sides: list[tuple[Product, Case]], turns: int) -> list[Run]:
    """The sides alternate, so that a busy spell of the machine slows them alike."""
    rounds = [[run(*side) for side in sides] for _ in range(turns)]
    return [min(runs, key=lambda r: r.processor_seconds) for runs in zip(*rounds, strict=True)]


def microseconds(runs: list[Run], cases: list[Case]) -> float:
    """Of processor time, for one sample."""
    return 1e6 * sum(r.processor_seconds for r in runs) / sum(case.data.size for case in cases)


def max_loss(family: Family, scores: np.ndarray) -> float:
    """The most dB by which a case is under the release's score, if the release could run it."""
    released = json.loads(Path(__file__).with_name("released.json").read_text())
    return float(np.max(released.get(family.name, scores) - scores))


def measure(products: list[Product], data: Data, seed: int, turns: int, family: Family) -> Row:
    cases = family.cases(data, seed)
    runs = [best_in_turns([(product, case) for product in products], turns) for case in cases]
    ours, *others = map(list, zip(*runs, strict=True))
    scores, cost = np.array([r.score for r in ours]), microseconds(ours, cases)
    cells, verdict, speed = [number(scores.mean(), ".2f")], Verdict.MEASURED, None
    if seed == JUDGED_SEED:
        target, lost = Target(family.target, held_at=family.held_at), max_loss(family, scores)
        verdict = worst_of([target.verdict(scores.mean()), MOST_LOST.verdict(lost)])
        cells += [target.cell(scores.mean()), f"{number(lost, '.2f')}, of {MOST_LOST.cell(lost)}"]
    cells.append(f"{cost:.2f}")
    for theirs in others:
        their_cost = microseconds(theirs, cases)
        their_score, speed = float(np.mean([r.score for r in theirs])), their_cost / cost
        cells += [number(their_score, ".2f"), f"{their_cost:.2f}", f"{speed:.2f}"]
    return Row(cells, verdict, {f"case {i}": score for i, score in enumerate(scores, 1)}, speed)


def table(product: Product, data: Data, seed: int, other: Product | None, turns: int) -> Table:
    titles = ["dB", *(["target", "most lost by a case"] if seed == JUDGED_SEED else [])]
    titles.append("processor µs a sample")
    titles += ["the other's dB", "its µs", "its time over ours"] if other else []
    products = [product, other] if other else [product]
    row = partial(measure, products, data, seed, turns if other else 1)
    entries = [
        Entry(family.name, group, f"{family.count} {family.about}", partial(row, family))
        for group, families in GROUPS.items()
        for family in families
    ]
    columns = {"family": "---", "cases": "---"} | dict.fromkeys(titles, "---:")
    return Table("families", columns, entries, rivals="The other command's")
