"""Logs, checkshots and wavelets as other programs write them."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..product import expect
from ..segy import segy
from ..signals import ricker
from .desk import Checks, Desk, expect_same
from .shots import CHANNELS, kill

CHECKS = Checks()
NULL = -999.25


class Earth(NamedTuple):
    """A stack at 2 ms, and the layers under its trace 24 at every 0.1 ms."""

    stack: bytes
    seconds: np.ndarray
    metres: np.ndarray
    speed: np.ndarray  # m/s
    density: np.ndarray  # g/cm³


def earth() -> Earth:
    random, time = np.random.default_rng(0), 1e-4 * (np.arange(5000) + 0.5)
    tops = 0.06 + 0.002 * np.cumsum(random.integers(8, 18, 15))
    speed, density = (usual * random.uniform(0.85, 1.15, 16) for usual in (2700, 2.3))
    arrivals = tops[:, None] + 0.002 * np.round((CHANNELS - 24) * random.uniform(0, 0.2, (15, 1)))
    waves = ricker(0.002 * np.arange(250) - arrivals[..., None], 40)
    data = np.tensordot(np.diff(np.log(speed * density)) / 2, waves, 1)
    stack = segy(data + 1e-3 * random.standard_normal((48, 250)), {"cdp": CHANNELS, "dt": 2000})
    layer = np.searchsorted(tops, time)
    return Earth(stack, time, np.cumsum(speed[layer]) * 1e-4 / 2, speed[layer], density[layer])


def table(name: str, heading: str, *columns: np.ndarray, footer: str = "") -> str:
    np.savetxt(name, np.transpose(columns), "%.8g", header=heading, footer=footer, comments="")
    return name


def las_heading(feet: np.ndarray, curves: list[str]) -> str:
    limits = {"STRT": feet[0], "STOP": feet[-1], "STEP": feet[1] - feet[0]}
    lines = ["~Version", "VERS. 2.0 : LAS 2.0", "WRAP. NO : line mode", "~Well"]
    lines += [f"{name}.F {value:.4f} :" for name, value in limits.items()]
    lines += [f"NULL. {NULL} :", "WELL. A-1 :", "~Curve", "DEPT.F : depth"]
    return "\n".join([*lines, *(f"{curve} :" for curve in curves), "~ASCII"])


def expect_tie(desk: Desk, log: str, *flags: str) -> None:
    well = "--well", log, "--well-trace", "24"
    desk.job("deconvolve", earth().stack, *well, "--report", "report.json", *flags)
    tie = json.loads(Path("report.json").read_text())["well"]
    correlation = tie["correlation"] if tie else 0
    expect(correlation >= 0.8, f"the correlation with {log} is {correlation:.2f}, below 0.8")


def expect_log_refused(desk: Desk, log: str, cause: str) -> None:
    well = "--well", log, "--well-trace", "24"
    desk.expect_refusal(earth().stack, cause, *well, verb="deconvolve", codes=(1, 2))


@CHECKS.add
def las_with_checkshots(desk: Desk) -> None:
    """Sonic and density of a LAS 2.0 log, timed by `--checkshots`, tie at 0.8 or more."""
    _, time, metres, speed, density = earth()
    feet = np.arange(200, 2100, 0.5)
    sonic, rhob = (np.interp(0.3048 * feet, metres, c) for c in (0.95 * 304_800 / speed, density))
    curves = {
        "GR.GAPI": 60 + 30 * np.sin(feet / 9),
        "DT.US/F": kill(sonic, np.r_[:40, 1500:1510], NULL),
        "RHOB.G/C3": kill(rhob, np.r_[:90], NULL),
    }
    table("well.las", las_heading(feet, list(curves)), feet, *curves.values())
    shots = metres[100::160] / 0.3048, 1e3 * time[100::160]
    table("shots.txt", "depth (ft)  two-way time (ms)", *shots)
    expect_tie(desk, "well.las", "--checkshots", "shots.txt")


@CHECKS.add
def las_without_checkshots(desk: Desk) -> None:
    """A real log in depth, with nothing to time it, is refused within 5 s by a message that names
    `--checkshots`."""
    expect_log_refused(desk, str(desk.data.path("stacks/penobscot_L-30.las")), "--checkshots")


@CHECKS.add
def table_in_depth(desk: Desk) -> None:
    """A table whose titles say depth is not read as times. Without `--checkshots` it is refused,
    naming depth."""
    columns = 100 + 0.5 * np.arange(800), 0.1 * np.sin(np.arange(800) ** 2)
    expect_log_refused(desk, table("log.txt", "depth (m)  reflectivity", *columns), "depth")


@CHECKS.add
def impedance_log(desk: Desk) -> None:
    """A log in time that is all positive is an impedance. It is turned into reflectivity, and ties
    at 0.8 or more."""
    _, time, _, speed, density = earth()
    time, impedance = time[2::5], (speed * density)[2::5]
    logs = {"reflectivity.txt": np.gradient(np.log(impedance)), "impedance.txt": impedance}
    for name, values in logs.items():
        expect_tie(desk, table(name, "time (s)  value", time, values))


@CHECKS.add
def petrel_wavelet(desk: Desk) -> None:
    """A Petrel ASCII wavelet, whose first sample is at WAVELET-TFS ms, acts as the plain table of
    its values does."""
    stack, times = earth().stack, np.arange(-30, 62, 2)
    values = ricker(times / 1e3, 40)
    heading = (
        f"WAVELET-NAME  Ricker 40\nWAVELET-TFS   {times[0]:.8f}\n"
        f"SAMPLE-RATE   {times[1] - times[0]:.8f}\n"
        "WAVELET-DESC\nExtracted at well A-1\nWindow 100 400\nEOH"
    )
    plain = table("plain.txt", "time (ms)  amplitude", times, values)
    petrel = table("petrel.wlt", heading, times - times[0], values, footer="EOD")
    wanted, found = (desk.job("deconvolve", stack, "--wavelet", w).data for w in (plain, petrel))
    expect_same(wanted, found, "the reflectivity")
