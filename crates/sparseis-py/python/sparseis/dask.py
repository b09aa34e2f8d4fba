"""Jobs from file to file on a ``dask.distributed`` cluster. It needs the extra ``dask``."""

import os
import threading
import uuid
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING, Any

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report
from sparseis._jobs import parsed_report
from sparseis._progress import Callback, Progress, reporting
from sparseis._survey import Request, request_of

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["process"]

# The options that name files, and that `plain_options` leaves relative.
_FILES = "residual", "confidence", "wavelet_out", "like"
# The progress once all blocks are computed, and once all is written.
_COMPUTED, _WRITTEN = 0.97, 0.99


def process(
    client: "Client",
    job: str,
    source: Path,
    target: Path,
    *,
    gather: Keys = (),
    axes: Keys = (),
    force: bool = False,
    retries: int = 2,
    progress: Progress = False,
    **options: Any,
) -> Report:
    """`sparseis.process`, with the workers of ``client`` reading, computing and writing.

    All machines must see the inputs and the folders of the outputs under the same paths. The work
    so far is kept in the folder ``<target>.sparseis-parts``. If the run is cut short, the same call
    resumes it, and raises `ValueError` if an input or an option has changed since. The outputs take
    their names only when they are whole.

    A task that loses its worker is run again, and one that fails up to ``retries`` times. Each uses
    one thread unless ``threads`` says otherwise.
    """
    options = {"threads": 1, **options}
    request = _anchored(request_of(job, source, target, gather, axes, force, options))
    with reporting(progress, job) as tell:
        run = _native.Client(_native.Request(*request))
        listener = _Listener(tell)
        try:
            with closing(_Tasks(client, request, run.shelf(), retries)) as tasks:
                for share in _schedule(run, tasks, sum(client.nthreads().values())):
                    listener(share)
            report = parsed_report(run.finish(listener))
        except BaseException as error:
            # Our own bar fails only if it cannot be written, which may pass.
            has_refused = listener.has_refused and callable(progress)
            run.abandon(has_refused or isinstance(error, ValueError))
            raise
    _arguments.warn(report["warnings"])
    return report


def _anchored(request: Request) -> Request:
    """With paths that hold on a worker, which may have another working directory."""

    def anchored(path: Path) -> str:
        return "-" if os.fspath(path) == "-" else os.path.join(os.getcwd(), path)

    options = dict(request.options)
    # The times may also be a header key.
    names = [*_FILES, "times_name"] if os.path.isfile(options.get("times_name", "")) else _FILES
    options.update({name: anchored(options[name]) for name in names if options.get(name)})
    (source, overrides), (target, force, order) = request.source, request.target
    return request._replace(
        options=options,
        source=(os.path.realpath(source), overrides),
        target=(anchored(target), force, order),
    )


def _schedule(run: _native.Client, tasks: "_Tasks", threads: int) -> Iterator[float]:
    """Has the workers do the three stages, and gives the progress after each task."""
    for _ in tasks.each("plan", [threads]):
        pass
    batches = run.batches()
    left = [number for number, is_done in enumerate(batches) if not is_done]
    for done in tasks.each("compute", left):
        yield _COMPUTED * (1 - (len(left) - done) / len(batches))
    stretches = run.stretches()
    for done in tasks.each("write", stretches):
        yield _COMPUTED + (_WRITTEN - _COMPUTED) * done / len(stretches)


class _Listener:
    """Passes the progress on, and notes whether the user's function has stopped the job."""

    def __init__(self, tell: Callback | None) -> None:
        self.tell, self.has_refused = tell, False

    def __call__(self, share: float) -> None:
        try:
            if self.tell:
                self.tell(share)
        except Exception:
            self.has_refused = True
            raise


class _Tasks:
    """The tasks of one run. Their results are files, so none depends on another in Dask's eyes."""

    def __init__(self, client: "Client", request: Request, shelf: Path, retries: int) -> None:
        self.client, self.retries, self.run = client, retries, uuid.uuid4().hex
        # As a task and not scattered data, it survives the worker that holds it.
        key = f"sparseis-request-{self.run}"
        self.worker = client.submit(partial(_Worker, request, shelf), key=key, retries=retries)
        self.futures: list[Any] = []

    def each(self, stage: str, arguments: Sequence[Any]) -> Iterator[int]:
        """Runs a method of `_native.Worker` on each argument, and counts those that are done."""
        from distributed import as_completed

        if not arguments:
            return
        keys = [(f"sparseis-{stage}-{self.run}", number) for number in range(len(arguments))]
        self.futures = self.client.map(
            _do, arguments, key=keys, retries=self.retries, worker=self.worker, stage=stage
        )
        for done, future in enumerate(as_completed(self.futures, loop=self.client.loop), 1):
            # Asking for a result costs a round trip, and only a failure has one.
            if future.status != "finished":
                future.result()
            yield done

    def close(self) -> None:
        """Takes all off the cluster, so that the workers close the run's files."""
        for future in [*self.futures, self.worker]:
            future.release()


class _Worker:
    """A run as one worker process holds it: with the plan loaded, and the job prepared."""

    def __init__(self, request: Request, shelf: Path) -> None:
        self.arguments = request, shelf
        self.lock = threading.Lock()
        self.joined: _native.Worker | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Worker, self.arguments

    def native(self) -> _native.Worker:
        request, shelf = self.arguments
        with self.lock:
            self.joined = self.joined or _native.Worker(_native.Request(*request), shelf)
            return self.joined


def _do(argument: Any, worker: _Worker, stage: str) -> None:
    getattr(worker.native(), stage)(argument)
