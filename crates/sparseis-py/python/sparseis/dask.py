"""Jobs from file to file on a ``dask.distributed`` cluster. It needs the extra ``dask``."""

import threading
import uuid
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Any

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report, Samples
from sparseis._jobs import parsed_report
from sparseis._progress import Callback, Progress, reporting
from sparseis._survey import Request, Survey, open_survey

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["process"]

_TASKS_PER_THREAD = 3

_Result = tuple[list[Samples], str]
_Sample = tuple[Samples | None, float | None]
# A worker keeps the job of the latest run, so that it estimates the shared wavelet only once.
_prepared: dict[str, _native.Job | _native.Regularize] = {}
_preparing = threading.Lock()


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
    """`sparseis.process`, with each gather or tile computed by a worker of ``client``.

    Workers read their own traces, so they must see ``source`` under the same path. Tasks write
    nothing, so one that fails or loses its worker is simply run again, after a failure up to
    ``retries`` times. This process writes the target, which takes its name only when it is whole.
    Each task uses one thread unless ``threads`` says otherwise.
    """
    options = {"threads": 1, **options}
    request, survey = open_survey(job, source, target, gather, axes, force, options)
    with (
        reporting(progress, job) as tell,
        closing(_results(client, request, survey, survey.sample(), retries)) as results,
    ):
        report = parsed_report(survey.assemble(_told(results, survey.blocks(), tell)))
    _arguments.warn(report["warnings"])
    return report


def _told(results: Iterator[_Result], blocks: int, tell: Callback | None) -> Iterator[_Result]:
    for done, result in enumerate(results, 1):
        yield result
        if tell:
            tell(done / blocks)


def _results(
    client: "Client", request: Request, survey: Survey, traces: _Sample, retries: int
) -> Generator[_Result, None, None]:
    """The results in order, with only a few tasks ahead, so that memory stays bounded."""
    run = uuid.uuid4().hex
    # As a task and not scattered data, the sample survives the worker that holds it.
    sample = client.submit(_keep, *traces, key=f"sparseis-sample-{run}")
    pending: deque[Any] = deque()
    try:
        for index in range(survey.blocks()):
            arguments = run, request, sample, survey.plan(index)
            key = f"sparseis-{request.name}-{run}", index
            pending.append(client.submit(_run_block, *arguments, key=key, retries=retries))
            while len(pending) > _TASKS_PER_THREAD * max(1, sum(client.nthreads().values())):
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        client.cancel([*pending, sample])


def _keep(traces: Samples | None, dt: float | None) -> _Sample:
    return traces, dt


def _prepare(
    request: Request, traces: Samples | None, dt: float | None
) -> _native.Job | _native.Regularize:
    if request.name == "regularize":
        return _native.Regularize(request.options)
    job = _native.Job(request.name, request.options)
    job.prepare(None if traces is None else _arguments.samples(traces), dt)
    return job


def _run_block(run: str, request: Request, sample: _Sample, plan: str) -> _Result:
    with _preparing:
        job = _prepared.get(run)
        if job is None:
            job = _prepare(request, *sample)
            _prepared.clear()
            _prepared[run] = job
    return job.run_plan(request.source, request.overrides, plan)
