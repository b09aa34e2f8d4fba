"""The table of whole jobs: our score and time, beside those of the best public peer."""

import json
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import peers
from ..board import Entry, Row, Table, Target, number
from ..data import Absent, Data
from ..product import Product
from .case import Case
from .trials import GROUPS, TRIALS, Trial


@dataclass(frozen=True)
class Result:
    scores: list[float]
    seconds: float

    @property
    def score(self) -> float:
        return float(np.mean(self.scores))


def result(cases: list[Case], runs: Iterable[tuple[np.ndarray, float]]) -> Result:
    outputs, seconds = zip(*runs, strict=True)
    return Result([case.score(out) for case, out in zip(cases, outputs, strict=True)], sum(seconds))


def timed(run: Callable[[], np.ndarray]) -> tuple[np.ndarray, float]:
    start = time.perf_counter()
    return run(), time.perf_counter() - start


def of_product(product: Product, cases: list[Case]) -> Result:
    runs = (case.run(product) for case in cases)
    return result(cases, ((output, outcome.seconds) for output, outcome in runs))


def of_peer(name: str, setting: str, cases: list[Case]) -> Result:
    return result(cases, (timed(peers.settings(name, case)[setting]) for case in cases))


def in_seconds(seconds: float) -> str:
    return f"{seconds:.{2 if seconds < 1 else 1 if seconds < 10 else 0}f}"


def measure(product: Product, data: Data, turns: int, trial: Trial) -> Row:
    """With turns the sides alternate, and each keeps its best time. Else the peer's is recorded."""
    cases, (peer, recorded) = trial.cases(data), peers.best_public(trial.name)
    runs = bool(peers.PEERS[peer].tasks)
    races = runs and turns > 0
    if races:
        race = [
            (of_product(product, cases), of_peer(peer, recorded["setting"], cases))
            for _ in range(turns)
        ]
        ours, theirs = (min(side, key=lambda r: r.seconds) for side in zip(*race, strict=True))
    else:
        ours, theirs = of_product(product, cases), Result([recorded["score"]], recorded["seconds"])
    target, form = Target(trial.target), ".3f" if cases[0].job == "deconvolve" else ".2f"
    speed = theirs.seconds / ours.seconds if races else None
    cells = [
        number(ours.score, form),
        target.cell(ours.score),
        f"{number(theirs.score, form)}, {peers.PEERS[peer].title}",
        " / ".join(in_seconds(side.seconds) for side in (ours, theirs)[: 1 + runs]) + " s",
        *([f"{speed:.{2 if speed < 1 else 1}f}"] if speed else []),
    ]
    figures = {f"input {index}": score for index, score in enumerate(ours.scores, 1)}
    return Row(cells, target.verdict(ours.score), figures, speed)


def table(product: Product, data: Data, turns: int) -> Table:
    columns = {"case": "---", "damage": "---", "ours": "---:", "target": "---:"}
    columns |= {"best public peer": "---", "time, ours / peer's": "---:"}
    columns |= {"the peer's over ours": "---:"} if turns else {}
    entries = [
        Entry(trial.name, group, trial.about, partial(measure, product, data, turns, trial))
        for group, trials in GROUPS.items()
        for trial in trials
    ]
    return Table("jobs", columns, entries)


def best_settings(cases: list[Case]) -> dict[str, peers.Recorded]:
    """Each peer's best setting, which is one for the whole list."""
    best: dict[str, peers.Recorded] = {}
    for name in peers.suited_to(cases[0]):
        for setting in peers.settings(name, cases[0]):
            found = of_peer(name, setting, cases)
            if found.score > (best[name]["score"] if name in best else -np.inf):
                score, seconds = round(found.score, 3), round(found.seconds, 2)
                best[name] = {"score": score, "seconds": seconds, "setting": setting}
    return best


def record(names: list[str], data: Data) -> bool:
    """Prints entries for peers/recorded.json, and says whether all cases had their files."""
    whole = True
    for name in names:
        try:
            print(json.dumps({name: best_settings(TRIALS[name].cases(data))}), flush=True)
        except Absent as absent:
            print(f"skipped {name}: no {absent}", file=sys.stderr)
            whole = False
    return whole
