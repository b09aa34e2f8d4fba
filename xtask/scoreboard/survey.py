"""`regularize` on a synthetic land survey whose wavefield is known at every position.

Receiver and source lines cross at right angles, 200 m apart, with stations every 50 m that miss
their pegs by about 8 m. No shot lies in a village, and a tenth of the traces are lost. The lines
run 30° off the map's axes. The truth is evaluated at the coordinates in the output's headers.

Sources `s` and receivers `g` are complex numbers in the survey's own axes.
"""

from functools import partial

import numpy as np
import segyio
from segyio import su

from .board import Entry, Row, Table, Target, number
from .product import Product, expect, scratch
from .signals import ricker, snr

SEED, DT, SIDE, REACH = 1, 0.004, 400, 800
ORIGIN, TURN = 512_000 + 6_100_000j, np.exp(1j * np.radians(30))
TIMES, SPEEDS = np.array([0.0, 2.0]), np.array([2000.0, 3200.0])


def inside(s: np.ndarray, g: np.ndarray, slack: float = 0) -> np.ndarray:
    """Which traces have their midpoint in the survey's square, and their offset within reach."""

    def within(z: np.ndarray, half: float) -> np.ndarray:
        return np.asarray(np.maximum(abs(z.real), abs(z.imag)) <= half + slack)

    return np.asarray(within((s + g) / 2 - SIDE * (0.5 + 0.5j), SIDE / 2) & within(g - s, REACH))


def stations() -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(SEED)
    along, across = np.arange(-475, 900, 50), np.arange(-400, 900, 200)
    pegs = (across[:, None] + 1j * along).ravel(), (along + 1j * across[:, None]).ravel()
    shots, phones = (p + 8 * (rng.normal(size=p.size) + 1j * rng.normal(size=p.size)) for p in pegs)
    shots = shots[abs(shots - (190 + 260j)) > 110]
    s, g = (a.ravel() for a in np.meshgrid(shots, phones, indexing="ij"))
    keep = inside(s, g) & (rng.random(s.size) > 0.1)
    return s[keep], g[keep]


def wavefield(s: np.ndarray, g: np.ndarray, moveout: bool) -> np.ndarray:
    """Dipping, curved reflectors with AVO, and residual moveout that depends on the azimuth."""
    rng, t = np.random.default_rng(SEED + 50), np.arange(400 if moveout else 200) * DT
    m, h = (s + g)[:, None] / 2 / SIDE - (0.5 + 0.5j), (g - s)[:, None] / REACH
    data = np.zeros((len(s), len(t)))
    for t0 in np.linspace(0.1, 0.7, 10) + 0.7 * moveout:
        dip, bend, fast = (rng.normal() + 1j * rng.normal() for _ in range(3))
        arrival = t0 + 0.03 * (m * dip).real + 0.012 * (m * m * bend).real
        arrival = arrival + 0.006 * rng.normal() * abs(h) ** 2 + 0.003 * (h * h * fast).real
        if moveout:
            arrival = np.hypot(arrival, abs(h) * REACH / np.interp(t0, TIMES, SPEEDS))
        data += rng.normal() * (1 + 0.2 * rng.normal() * abs(h) ** 2) * ricker(t - arrival, 25)
    return data.astype("f4")


def write(path: str, s: np.ndarray, g: np.ndarray, data: np.ndarray) -> None:
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, np.arange(data.shape[1]) * DT * 1000, len(data)
    shots = np.unique(s, return_inverse=True)[1]
    usual = {su.trid: 1, su.scalco: -10, su.ns: data.shape[1], su.dt: 4000}
    with segyio.create(path, spec) as file:
        file.trace = data
        for i, (a, b) in enumerate(10 * (ORIGIN + TURN * np.c_[s, g])):
            own = {su.sx: a.real, su.sy: a.imag, su.gx: b.real, su.gy: b.imag}
            own |= {su.offset: abs(a - b) / 10, su.fldr: shots[i] + 1}
            file.header[i] = usual | {key: round(value) for key, value in own.items()}


def read(path: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    with segyio.open(path, ignore_geometry=True) as file:
        keys = su.scalco, su.sx, su.sy, su.gx, su.gy
        scalar, sx, sy, gx, gy = (file.attributes(key)[:].astype("f8") for key in keys)
        scale = np.maximum(abs(scalar), 1) ** np.sign(scalar)
        s, g = ((z * scale - ORIGIN) / TURN for z in (sx + 1j * sy, gx + 1j * gy))
        return s, g, file.trace.raw[:]


def on_lattice(z: np.ndarray, step: float) -> bool:
    return all(abs(np.exp(2j * np.pi * part / step).mean()) > 0.98 for part in (z.real, z.imag))


@scratch()
def measure(
    product: Product, target: Target, *, moveout: bool = False, noise: float = 0, like: bool = False
) -> Row:
    s, g = stations()
    data = wavefield(s, g, moveout)
    data += noise * data.std() * np.random.default_rng(SEED).standard_normal(data.shape, "f4")
    flags = ["--bin", "25,25", "--offset-bin", "200,200"]
    fewest = 0.95 * (SIDE / 25) ** 2 * (REACH / 100) ** 2
    if like:
        lost = abs(s.real) < 50
        write("wanted.sgy", s[lost], g[lost], 0 * data[lost])
        flags, fewest = ["--like", "wanted.sgy"], lost.sum()
        s, g, data = s[~lost], g[~lost], data[~lost]
    if moveout:
        titles = "time (s)  velocity (m/s)"
        np.savetxt("v.txt", np.c_[TIMES, SPEEDS], "%g", header=titles, comments="")
        flags += ["--velocity", "v.txt"]
    write("in.sgy", s, g, data)
    seconds = product.run("regularize", "in.sgy", "out.sgy", *flags).seconds

    s, g, result = read("out.sgy")
    on_grid = like or (on_lattice((s + g) / 2, 25) and on_lattice(g - s, 200))
    expect(on_grid, "the output is not on a grid along the survey's lines")
    scored = inside(s, g, slack=1)
    expect(scored.sum() >= fewest, f"only {scored.sum()} traces")
    score = snr(wavefield(s[scored], g[scored], moveout), result[scored])
    cells = [number(score, ".2f"), target.cell(score), f"{seconds:.1f} s"]
    return Row(cells, target.verdict(score), {"dB": score})


def table(product: Product) -> Table:
    at_least = partial(measure, product)
    cases = [
        ("flattened", "no moveout", partial(at_least, Target(18))),
        ("noisy", "noise as strong as the signal", partial(at_least, Target(12), noise=1)),
        ("moveout", "with `--velocity`", partial(at_least, Target(17), moveout=True)),
        ("lost_line", "a line of shots, by `--like`", partial(at_least, Target(10), like=True)),
    ]
    columns = {"case": "---", "survey": "---", "ours": "---:", "target": "---:", "time": "---:"}
    entries = [Entry(name, "regularize", about, run) for name, about, run in cases]
    return Table("survey", columns, entries)
