"""What may go wrong on a cluster. That its bytes are the command's is in test_surveys.py."""

import gzip
import os
import resource
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import numpy as np
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin, WorkerPlugin

import sparseis
import sparseis.dask

pytestmark = pytest.mark.filterwarnings("ignore:.*no live trace")
KEYS = {"gather": "fldr", "axes": "tracf"}
# The survey's 24 shots go in pairs.
BATCHES = 12
DYING_CLIENT = """
import os, sys, distributed, sparseis.dask
address, source, target = sys.argv[1:]
die = lambda share: share > 0.1 and os.kill(os.getpid(), 9)
with distributed.Client(address) as client:
    options = {"gather": "fldr", "axes": "tracf", "progress": die}
    sparseis.dask.process(client, "interpolate", source, target, **options)
"""


@pytest.fixture(scope="module")
def expected(tmp_path_factory, command, survey):
    path = tmp_path_factory.mktemp("expected") / "command.sgy"
    command("interpolate", survey, path, "--gather", "fldr", "--axes", "tracf", "--quiet")
    return path


def batches_in(folder):
    return {
        int(path.name.split("-")[1]) // 2 for path in folder.glob("*.sparseis-parts/*/blocks-*")
    }


def wait_until_idle(client):
    """The tasks that were running when a run ended go on to their own end."""
    while client.cluster.scheduler.tasks or any(
        client.run(lambda dask_worker: len(dask_worker.state.tasks)).values()
    ):
        time.sleep(0.05)


def computed(client, run):
    """The number of batches that the cluster is given while `run` is called."""
    keys = set()

    class Watch(SchedulerPlugin):
        def transition(self, key, *_, **__):
            keys.add(key)

    client.cluster.scheduler.add_plugin(Watch(), name="watch")
    try:
        run()
    finally:
        client.cluster.scheduler.remove_plugin("watch")
    return sum(key[0].startswith("sparseis-compute") for key in keys)


@pytest.fixture
def mortal():
    """A cluster whose two workers stay dead. Dask's own restart of a worker does not always end."""
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=0, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        flags = ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--host", "127.0.0.1"]
        flags += ["--dashboard-address", "127.0.0.1:0"]
        workers = [subprocess.Popen([*line, *flags]) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=300)
            yield client
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.parametrize("stage", ["compute", "write"])
def test_a_worker_may_be_killed(tmp_path, survey, expected, mortal, stage):
    marker, target = tmp_path / "killed", tmp_path / "cluster.sgy"
    victim = f"sparseis-{stage}", 6 if stage == "compute" else 0

    class KillOnce(WorkerPlugin):
        def transition(self, key, start, finish, **kwargs):
            is_victim = key[0].startswith(victim[0]) and key[1] == victim[1]
            if finish == "executing" and is_victim and not marker.exists():
                marker.write_text(f"output exists: {target.exists()}")
                os.kill(os.getpid(), 9)

    mortal.register_plugin(KillOnce())
    sparseis.dask.process(mortal, "interpolate", survey, target, **KEYS)
    assert marker.read_text() == "output exists: False"
    assert target.read_bytes() == expected.read_bytes()
    assert sorted(tmp_path.iterdir()) == [target, marker]


def test_a_killed_client_is_resumed_unless_anything_changed(tmp_path, survey, expected, client):
    source, target = shutil.copy(survey, tmp_path), tmp_path / "out.sgy"
    dying = [sys.executable, "-c", DYING_CLIENT, client.scheduler.address, source, target]
    assert subprocess.run(dying, check=False).returncode == -9
    wait_until_idle(client)
    # The workers may have finished all before the scheduler missed the client.
    for last in tmp_path.glob(f"*/*/blocks-{2 * BATCHES - 1}-*"):
        last.unlink()
    finished = batches_in(tmp_path)
    assert 1 <= len(finished) < BATCHES
    assert not target.exists()

    def resume(**options):
        sparseis.dask.process(client, "interpolate", source, target, **KEYS, **options)

    with pytest.raises(ValueError, match=r"cannot resume .*out.sgy.sparseis-parts: .*its options"):
        resume(neighbours=1, force=True)
    with open(source, "r+b") as file:
        file.seek(4000)
        file.write(b"\x41\x10")
    with pytest.raises(ValueError, match=r"shots\.sgy has changed"):
        resume()
    shutil.copy(survey, source)

    # A mark in a filled trace of a finished shot, which computing it again would wipe out.
    shot = 2 * min(finished)
    (kept,) = tmp_path.glob(f"*/*/blocks-{shot + 1}-*")
    np.memmap(kept, "f4", "r+", shape=(48, 160))[4, 80] = 1024
    assert computed(client, lambda: resume(threads=2)) == BATCHES - len(finished)
    difference = sparseis.read(target).data - sparseis.read(expected).data
    assert np.argwhere(difference).tolist() == [[48 * shot + 4, 80]]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.sgy", "shots.sgy"]


@contextmanager
def disk_of(client, size):
    """No worker can make a file of more bytes."""
    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    client.run(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, hard)))
    try:
        yield
    finally:
        wait_until_idle(client)
        client.run(lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (soft, hard)))


def test_a_full_disk_leaves_no_output_and_loses_no_work(tmp_path, survey, expected, client):
    target = tmp_path / "out.sgy"
    target.write_text("the old one")

    def run():
        options = {"force": True, "retries": 0, **KEYS}
        sparseis.dask.process(client, "interpolate", survey, target, **options)

    # A batch has 61 kB, and the output 1 MB.
    for size, name in (25_000, "blocks-"), (500_000, "out.sgy: "):
        with disk_of(client, size), pytest.raises(OSError, match=f"cannot write .*{name}"):
            run()
        assert target.read_text() == "the old one"
    assert len(batches_in(tmp_path)) == BATCHES
    assert computed(client, run) == 0
    assert target.read_bytes() == expected.read_bytes()
    assert list(tmp_path.iterdir()) == [target]


def test_a_task_that_keeps_failing_leaves_nothing(tmp_path, survey, client):
    options = {"method": "pocs", "transform": "radon", **KEYS}
    with pytest.raises(ValueError, match="gather fldr"):
        sparseis.dask.process(client, "interpolate", survey, tmp_path / "out.sgy", **options)
    assert not list(tmp_path.iterdir())


def test_a_packed_fortran_array_is_copied_once_under_relative_names(
    tmp_path, command, gather, client, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with gzip.open("in.npy.gz", "wb") as file:
        np.save(file, np.asfortranarray(np.stack([gather[:24], gather[24:]])))
    command("denoise", "in.npy.gz", "a.npy", "--residual", "a.su", "--dt", 0.004)
    copies = set()

    def look(share):
        copies.update(path.stat().st_size for path in tmp_path.glob("*/*/input-traces"))

    options = {"residual": "b.su", "dt": 0.004, "progress": look}
    sparseis.dask.process(client, "denoise", "in.npy.gz", "b.npy", **options)
    assert copies == {gather.nbytes}
    for suffix in ("npy", "su"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()


def test_standard_output_is_the_clients(
    tmp_path, command, gather, client, monkeypatch, capfdbinary
):
    monkeypatch.chdir(tmp_path)
    np.save("in.npy", gather)
    command("interpolate", "in.npy", "-", "--dt", 0.004)
    theirs = capfdbinary.readouterr().out
    sparseis.dask.process(client, "interpolate", "in.npy", "-", dt=0.004)
    assert capfdbinary.readouterr().out == theirs != b""
    assert os.listdir() == ["in.npy"]
