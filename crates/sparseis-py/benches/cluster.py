"""What a job costs a cluster's scheduler and client, beside what it costs the workers.

    cargo xtask survey gaps.sgy --gigabytes 1
    python crates/sparseis-py/benches/cluster.py gaps.sgy

Scheduler and client share this process, and each worker has its own. All listen only on 127.0.0.1.
It needs Linux or macOS, and room for twice the file beside it.
"""

import argparse
import logging
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dask
import psutil
from distributed import Client, LocalCluster, WorkerPlugin
from tornado.iostream import IOStream

import sparseis.dask

HOST = "127.0.0.1"
# By default Dask samples its own stack, its clock and its machine many times a second.
QUIET = {
    "distributed.worker.profile.enabled": False,
    "distributed.client.heartbeat": "60s",
    "distributed.client.scheduler-info-interval": "60s",
    "distributed.admin.tick.interval": "2s",
    "distributed.admin.tick.cycle": "10s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.work-stealing-interval": "5s",
    "distributed.scheduler.active-memory-manager.start": False,
}
IDLE_SECONDS = 15


class Stages(WorkerPlugin):
    """A worker's processor time when its first task of each stage began, and its last one ended."""

    name = "stages"

    def __init__(self) -> None:
        self.spans: dict[str, list[float]] = {}

    def transition(self, key: Any, start: str, finish: str, **_: Any) -> None:
        if isinstance(key, tuple) and "executing" in (start, finish):
            now = time.process_time()
            self.spans.setdefault(key[0].split("-")[1], [now, now])[1] = now


def count_bytes() -> Counter[str]:
    """Counts all that the sockets of this process read and write."""
    moved: Counter[str] = Counter()

    def wrap(name: str) -> None:
        method = getattr(IOStream, name)

        def counted(stream: IOStream, data: Any) -> int | None:
            count: int | None = method(stream, data)
            moved[name] += count or 0
            return count

        setattr(IOStream, name, counted)

    wrap("read_from_fd")
    wrap("write_to_fd")
    return moved


@contextmanager
def cluster_of(count: int, threads: int) -> Iterator[tuple[Client, list[psutil.Process]]]:
    options = {"host": HOST, "dashboard_address": f"{HOST}:0", "silence_logs": logging.ERROR}
    with (
        LocalCluster(n_workers=0, scheduler_sync_interval=3600, **options) as cluster,
        Client(cluster) as client,
    ):
        flags = f"--nthreads {threads} --no-nanny --host {HOST} --dashboard-address {HOST}:0"
        line = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
        workers = [
            psutil.Popen([*line, *flags.split()], stderr=subprocess.DEVNULL) for _ in range(count)
        ]
        try:
            client.wait_for_workers(count, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.terminate()
            psutil.wait_procs(workers)


def measure(job: str, source: Path, count: int, threads: int) -> None:
    moved = count_bytes()
    with (
        cluster_of(count, threads) as (client, workers),
        tempfile.TemporaryDirectory(dir=source.parent) as folder,
    ):
        client.register_plugin(Stages())

        def clocks() -> list[float]:
            theirs = sum(sum(worker.cpu_times()[:2]) for worker in workers)
            return [time.monotonic(), time.process_time(), theirs, moved.total()]

        start = clocks()
        time.sleep(IDLE_SECONDS)
        begun = clocks()
        sparseis.dask.process(client, job, source, Path(folder) / "out.sgy")
        wall, own, theirs, sent = (now - then for now, then in zip(clocks(), begun, strict=True))
        stages = client.run(lambda dask_worker: dask_worker.plugins["stages"].spans)

    idle, size = (begun[1] - start[1]) / (begun[0] - start[0]), source.stat().st_size
    plan, compute, write = (
        sum(spans[stage][1] - spans[stage][0] for spans in stages.values() if stage in spans)
        for stage in ("plan", "compute", "write")
    )
    print(
        f"{job} of {size / 1e6:.0f} MB on {count} x {threads} threads, in {wall:.0f} s by the clock"
    )
    print(f"workers: {theirs:.1f} s; plan {plan:.2f}, compute {compute:.1f}, write {write:.1f}")
    print(f"scheduler and client: {own:.2f} s, {own / theirs:.2%} of the workers'")
    print(
        f"  of which {idle * wall:.2f} s pass with the clock: idle, they take {idle:.2%} of a core"
    )
    print(f"through their sockets: {sent / 1e6:.2f} MB, {sent / size:.3%} of the file")
    serial = own, own - idle * wall, own - idle * wall + plan
    gross, net, planned = (f"{theirs / part:.0f}" if part > 0 else "?" for part in serial)
    print(f"estimated ceiling: {gross} cores; without the idle time {net}; with the plan {planned}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path)
    parser.add_argument("--job", default="interpolate")
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2, help="of each worker")
    parser.add_argument("--dask-defaults", action="store_true", help="keep Dask's own monitoring")
    arguments = parser.parse_args()
    with dask.config.set({} if arguments.dask_defaults else QUIET):
        measure(arguments.job, arguments.source.resolve(), arguments.workers, arguments.threads)


if __name__ == "__main__":
    main()
