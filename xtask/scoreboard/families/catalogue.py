"""The families by group, with their targets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.random import Generator, default_rng

from ..data import Data
from ..jobs.case import Case
from .gaps import gapped, holes, lost_lines, regular, scattered
from .noises import (
    blends,
    bursts,
    clean,
    common_mode,
    correlated,
    ground_roll,
    hum,
    layers,
    noisy,
    processed,
    raw_blends,
    real_swell,
    water_multiples,
)
from .sources import cube, hypercube, line, rough_hypercube

# The targets and `released.json` belong to the cases of this seed.
JUDGED_SEED = 1


@dataclass(frozen=True)
class Family:
    name: str  # it seeds the cases too
    count: int
    about: str
    make: Callable[[Data, int, Generator], Case]
    target: float
    held_at: float | None = None

    def cases(self, data: Data, seed: int) -> list[Case]:
        return [
            self.make(data, index, default_rng([seed, index, *self.name.encode()]))
            for index in range(self.count)
        ]


GROUPS = {
    "line_gaps": [
        Family(
            "line_random",
            24,
            "lines, 20 to 70% missing",
            partial(gapped, line, scattered(0.2, 0.7)),
            16.4,
        ),
        Family("line_regular", 24, "lines, regular gaps", partial(gapped, line, regular), 17.8),
        Family("line_holes", 12, "lines, two wide gaps", partial(gapped, line, holes), 15.9),
    ],
    "cube_gaps": [
        Family(
            "cube_random",
            10,
            "cubes, 30 to 85% missing",
            partial(gapped, cube, scattered(0.3, 0.85)),
            15.8,
        ),
        Family("cube_regular", 10, "cubes, regular gaps", partial(gapped, cube, regular), 15.7),
        Family("cube_holes", 10, "cubes, two holes", partial(gapped, cube, holes), 15.4),
        Family("cube_lines", 10, "cubes, lost lines", partial(gapped, cube, lost_lines), 14.7),
    ],
    "hyper_gaps": [
        Family(
            "hyper_random",
            3,
            "in 4-D and 5-D, 70 to 92% missing",
            partial(gapped, rough_hypercube, scattered(0.7, 0.92)),
            18.7,
        ),
        Family(
            "hyper_lines",
            3,
            "in 4-D and 5-D, lost lines",
            partial(gapped, rough_hypercube, lost_lines),
            20.9,
        ),
    ],
    "noisy_gaps": [
        Family(
            "line_noisy_gaps",
            12,
            "noisy lines, 20 to 60% missing",
            partial(noisy, line, (0, 12), (0.2, 0.6)),
            13.5,
            held_at=13.2,
        ),
        Family(
            "cube_noisy_gaps",
            10,
            "noisy cubes, 40 to 80% missing",
            partial(noisy, cube, (-3, 9), (0.4, 0.8)),
            11.1,
        ),
        Family(
            "hyper_noisy_gaps",
            3,
            "in 4-D and 5-D, noisy, 60 to 85% missing",
            partial(noisy, hypercube, (-9, 3), (0.6, 0.85)),
            12.5,
        ),
    ],
    "denoising": [
        Family(
            "line_noise", 12, "lines, random noise", partial(noisy, line, (-3, 12), (0, 0)), 13.55
        ),
        Family(
            "cube_noise", 5, "cubes, random noise", partial(noisy, cube, (-6, 9), (0, 0)), 10.85
        ),
        Family("line_clean", 12, "lines, nothing added", clean, 29.5),
    ],
    "separation": [
        Family("blends", 12, "lines, 2 to 4 shots overlap", blends, 23.6),
        Family("blends_raw", 12, "ungained lines, 2 shots overlap", raw_blends, 16.6),
        Family("multiples", 8, "gathers, shallow to deep water", water_multiples, 24.2),
    ],
    "erratic": [
        Family("line_bursts", 12, "lines, bursts on single traces", partial(bursts, line, 1), 23.0),
        Family(
            "line_swell", 12, "lines, low bursts on up to 8 traces", partial(bursts, line, 8), 19.5
        ),
        Family("cube_bursts", 5, "cubes, bursts on single traces", partial(bursts, cube, 1), 19.0),
        Family("real_swell", 12, "lines, recorded swell", real_swell, 11.8),
    ],
    "field_noise": [
        Family("processed", 12, "muted lines, uneven noise", processed, 10.4),
        Family(
            "correlated", 12, "lines, noise that neighbours share", correlated, 11.0, held_at=10.85
        ),
        Family("common_mode", 6, "lines, common mode and random noise", common_mode, 16.0),
        Family("hum", 12, "lines, mains hum", hum, 27.5),
        Family("ground_roll", 12, "shots, ground roll", ground_roll, 13.0),
    ],
    "unmet": [Family("layers", 8, "noisy stacks, for impedance", layers, 8.0, held_at=4.4)],
}
