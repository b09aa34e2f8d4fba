"""Files made by the command, whose path is in the environment variable SPARSEIS."""

import os
import subprocess

import numpy as np
import pytest
import segyio
from distributed import Client, LocalCluster


@pytest.fixture(scope="session")
def command():
    def run(*arguments):
        subprocess.run([os.environ.get("SPARSEIS", "sparseis"), *map(str, arguments)], check=True)

    return run


@pytest.fixture(scope="session")
def client():
    """Two worker processes on loopback, which all tests share."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="session")
def gather():
    """Two crossing events with a few traces missing."""
    x, t = np.arange(48)[:, None], np.arange(160)
    lags = (t - 30 - 1.2 * x) / 3, (t - 130 + 0.8 * x) / 3
    data = sum((1 - 2 * lag**2) * np.exp(-(lag**2)) for lag in lags).astype("f4")
    data[[4, 9, 10, 22, 31, 40]] = 0
    return data


@pytest.fixture(scope="session")
def survey(tmp_path_factory, gather):
    """24 shots in SEG-Y: some traces are absent, some zero, and one shot has nothing live."""
    path = tmp_path_factory.mktemp("survey") / "shots.sgy"
    rows = [(shot, x) for shot in range(24) for x in range(48) if not 0 < x < 47 or (x + shot) % 11]
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 1, 4.0 * np.arange(160), len(rows)
    with segyio.create(path, spec) as file:
        for index, (shot, x) in enumerate(rows):
            file.header[index] = {
                segyio.su.fldr: shot + 1,
                segyio.su.tracf: x + 1,
                segyio.su.offset: 25 * x,
                segyio.su.ns: 160,
                segyio.su.dt: 4000,
            }
            file.trace[index] = np.roll(gather[x], shot) * np.float32(shot != 5)
    return path
