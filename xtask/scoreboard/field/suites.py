"""The table of field files: a suite is one measure on several records, with its targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..board import Entry, Row, Table, Target, number, worst_of
from ..data import Data
from ..product import Product
from .measures import (
    BAD,
    CLEAN,
    at_random,
    energy_left,
    every_second,
    fill,
    harm,
    in_blocks,
    kept_bad_channels,
    lead_over_linear,
    loudness_before_arrivals,
    validation_error,
)
from .records import GROUND_ROLL, SHOTS, SWELL, Record, raw, shots, stacks, su_record, viking_line


@dataclass(frozen=True)
class Suite:
    name: str
    about: str
    unit: str
    records: Callable[[Data], list[Record]]
    measure: Callable[[Product, Record], float]
    targets: dict[str, Target]  # for the "mean", "worst" or "sum" of the records' figures

    def row(self, product: Product, data: Data) -> Row:
        figures = {record.name: self.measure(product, record) for record in self.records(data)}
        values = np.array(list(figures.values()))
        at_most = any(target.at_most for target in self.targets.values())
        worst = values.max() if at_most else values.min()
        found = {"mean": values.mean(), "worst": worst, "sum": values.sum()}
        if "sum" in self.targets:
            cells = [f"{found['sum']:g} in all", ""]
        else:
            cells = [number(found["mean"], ".2f"), number(worst, ".2f") if len(values) > 1 else ""]
        side = "≤" if at_most else "≥"
        aims = ", ".join(f"{of} {side} {t.cell(found[of])}" for of, t in self.targets.items())
        verdicts = [target.verdict(found[of]) for of, target in self.targets.items()]
        return Row([self.unit, *cells, aims], worst_of(verdicts), figures)


def shots_and_stacks(data: Data) -> list[Record]:
    return shots(data, SHOTS[::2]) + stacks(data)


def noisy_shots(data: Data) -> list[Record]:
    return [su_record(data, SWELL), su_record(data, GROUND_ROLL)]


at_most = partial(Target, at_most=True)
OVER_LINEAR, OFF = "dB over linear interpolation", "dB that `--validate` is off"

GROUPS = {
    "raw": [
        Suite(
            "raw_random",
            "26 raw shots, 30% missing",
            "dB",
            shots,
            partial(fill, at_random(0.3)),
            {"mean": Target(2.95), "worst": Target(-0.3)},
        ),
        Suite(
            "raw_regular",
            "26 raw shots, every second trace",
            "dB",
            shots,
            partial(fill, every_second),
            {"mean": Target(2.55), "worst": Target(-0.3)},
        ),
    ],
    "blocks": [
        Suite(
            "raw_blocks",
            "27 raw shots, 8 in a row of every 32 missing",
            "dB",
            lambda data: [*shots(data), su_record(data, GROUND_ROLL)],
            partial(fill, in_blocks),
            {"mean": Target(1.35), "worst": Target(-0.3)},
        ),
        Suite(
            "quiet_tops",
            "a land shot with those gaps, above its first breaks",
            "RMS of the fills over the recorded one",
            lambda data: [su_record(data, GROUND_ROLL)],
            loudness_before_arrivals,
            {"worst": at_most(2)},
        ),
    ],
    "stacks": [
        Suite(
            "stacks_random",
            "4 stacks, 50% missing",
            OVER_LINEAR,
            stacks,
            partial(lead_over_linear, at_random(0.5)),
            {"mean": Target(3.05), "worst": Target(0.3)},
        ),
        Suite(
            "stacks_regular",
            "4 stacks, every second trace",
            OVER_LINEAR,
            stacks,
            partial(lead_over_linear, every_second),
            {"mean": Target(2.95), "worst": Target(0.0)},
        ),
    ],
    "lines": [
        Suite(
            "marine_line_50",
            "4 shots of a line, 50% missing",
            "dB",
            lambda data: [viking_line(data)],
            partial(fill, at_random(0.5)),
            {"mean": Target(11.8)},
        ),
        Suite(
            "marine_line_70",
            "4 shots of a line, 70% missing",
            "dB",
            lambda data: [viking_line(data)],
            partial(fill, at_random(0.7)),
            {"mean": Target(10.0)},
        ),
        Suite(
            "land_line",
            "18 shots of a line, 30% missing",
            "dB",
            lambda data: [raw(data, "east_texas")],
            partial(fill, at_random(0.3)),
            {"mean": Target(1.6)},
        ),
    ],
    "validation": [
        Suite(
            "validate_random",
            "13 shots and 4 stacks, 30% missing",
            OFF,
            shots_and_stacks,
            partial(validation_error, at_random(0.3)),
            {"mean": at_most(1.0), "worst": at_most(2.5)},
        ),
        Suite(
            "validate_regular",
            "13 shots and 4 stacks, every second trace",
            OFF,
            shots_and_stacks,
            partial(validation_error, every_second),
            {"mean": at_most(2.0), "worst": at_most(4.0)},
        ),
    ],
    "harm": [
        Suite(
            "raw_harm",
            "the live channels of 9 shots without erratic noise",
            "% of the energy that `denoise` changes",
            partial(shots, numbers=CLEAN),
            harm,
            {"worst": at_most(1.0)},
        ),
        Suite(
            "signal_left",
            "model-labelled signal in 2 shots, with swell and with ground roll",
            "% of its energy that `denoise` leaves",
            noisy_shots,
            partial(energy_left, of_noise=False),
            {"worst": Target(92)},
        ),
        Suite(
            "noise_left",
            "model-labelled noise in those 2 shots",
            "% of its energy that `denoise` leaves",
            noisy_shots,
            partial(energy_left, of_noise=True),
            {"mean": at_most(40), "worst": at_most(50)},
        ),
        Suite(
            "bad_channels",
            "10 model-labelled bad channels of 4 shots",
            "channels that `denoise` keeps",
            lambda data: [raw(data, name) for name in BAD],
            kept_bad_channels,
            {"sum": at_most(1)},
        ),
    ],
}


def table(product: Product, data: Data) -> Table:
    columns = {"suite": "---", "data and damage": "---", "figure": "---"}
    columns |= {"mean": "---:", "worst": "---:", "target": "---"}
    entries = [
        Entry(suite.name, group, suite.about, partial(suite.row, product, data))
        for group, suites in GROUPS.items()
        for suite in suites
    ]
    return Table("field", columns, entries)
