"""Runs tables of cases, and prints them as Markdown. All else goes to standard error."""

import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum
from statistics import geometric_mean

from .data import Absent
from .product import Failure


class Verdict(Enum):
    """From best to worst."""

    MET = "met"
    MEASURED = "measured, with no target"
    HELD = "below target, but held"
    SKIPPED = "skipped"
    MISSED = "below target"
    FAILED = "failed"


def worst_of(verdicts: list[Verdict]) -> Verdict:
    return max(verdicts, key=list(Verdict).index)


def number(value: float, form: str = "g") -> str:
    return format(value, form).replace("-", "\N{MINUS SIGN}")


@dataclass(frozen=True)
class Target:
    figure: float
    at_most: bool = False
    held_at: float | None = None  # with this, it is what the run must reach

    def reaches(self, value: float, figure: float) -> bool:
        return value <= figure if self.at_most else value >= figure

    def verdict(self, value: float) -> Verdict:
        if not self.reaches(value, self.figure if self.held_at is None else self.held_at):
            return Verdict.MISSED
        return Verdict.MET if self.reaches(value, self.figure) else Verdict.HELD

    def cell(self, value: float) -> str:
        figures = {"": self.figure, ", held at ": self.held_at}
        return "".join(
            words + number(figure) + ("" if self.reaches(value, figure) else " (**missed**)")
            for words, figure in figures.items()
            if figure is not None
        )


@dataclass(frozen=True)
class Row:
    cells: list[str]
    verdict: Verdict
    figures: dict[str, float] = field(default_factory=dict)  # of each file or mask
    speed: float | None = None  # the rival's time over ours, when they take turns


@dataclass(frozen=True)
class Entry:
    name: str
    group: str
    about: str
    measure: Callable[[], Row]

    def row(self) -> Row:
        try:
            return self.measure()
        except Absent as absent:
            return Row([f"skipped: no `{absent}`"], Verdict.SKIPPED)
        except Failure as failure:
            return Row([f"**failed**: {failure}"], Verdict.FAILED)


@dataclass(frozen=True)
class Table:
    name: str
    columns: dict[str, str]  # title and alignment; the first two are an entry's name and `about`
    entries: list[Entry]
    rivals: str = "The peers'"

    def only(self, names: list[str]) -> "Table":
        wanted = [e for e in self.entries if {self.name, e.group, e.name} & set(names)]
        return replace(self, entries=wanted)

    def contents(self) -> str:
        groups = defaultdict(list)
        for entry in self.entries:
            groups[entry.group].append(entry.name)
        return "\n  ".join([self.name, *(f"{g}: {' '.join(names)}" for g, names in groups.items())])

    def print_line(self, *cells: str) -> None:
        texts = [" ".join(cell.replace("|", r"\|").split()) for cell in cells]
        print("|", " | ".join(texts + [""] * (len(self.columns) - len(texts))), "|", flush=True)

    def run(self, each: bool) -> dict[str, Verdict]:
        self.print_line(*self.columns)
        self.print_line(*self.columns.values())
        rows = {}
        for entry in self.entries:
            row = rows[entry.name] = entry.row()
            self.print_line(f"`{entry.name}`", entry.about, *row.cells)
            if each and row.figures:
                print(*(f"{k} {v:.3f}" for k, v in row.figures.items()), sep=", ", file=sys.stderr)
        if speeds := [row.speed for row in rows.values() if row.speed]:
            mean = geometric_mean(speeds)
            print(f"\n{self.rivals} time over ours, in geometric mean: {mean:.{1 + (mean < 10)}f}.")
        print(flush=True)
        return {name: row.verdict for name, row in rows.items()}


def judge(tables: list[Table], *, each: bool, may_skip: bool) -> bool:
    verdicts = {name: verdict for table in tables for name, verdict in table.run(each).items()}
    for verdict in Verdict:
        if names := [name for name in verdicts if verdicts[name] is verdict]:
            listed = (
                f"{len(names)} of {len(verdicts)}" if verdict is Verdict.MET else ", ".join(names)
            )
            print(f"{verdict.value}: {listed}", file=sys.stderr)
    allowed = {Verdict.MET, Verdict.MEASURED, Verdict.HELD}
    allowed |= {Verdict.SKIPPED} if may_skip else set()
    return allowed.issuperset(verdicts.values())
