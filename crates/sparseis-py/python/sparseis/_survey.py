"""Jobs from file to file, gather by gather."""

from typing import Any, NamedTuple

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report
from sparseis._jobs import parsed_report, plain_options
from sparseis._progress import Progress, reporting

_OVERRIDES = (
    "format",
    "byte_order",
    "sample_type",
    "text_encoding",
    "samples",
    "dt",
    "keep_whole_traces",
)


class Request(NamedTuple):
    """The arguments of `_native.Request`, which can go to a worker."""

    name: str
    options: dict[str, Any]
    source: tuple[Path, dict[str, Any]]
    target: tuple[Path, bool, str | None]
    keys: tuple[list[str], list[str]]


def request_of(
    name: str,
    source: Path,
    target: Path,
    gather: Keys,
    axes: Keys,
    force: bool,
    keywords: dict[str, Any],
) -> Request:
    """Sorts the arguments of `process`."""
    options = {key: value for key, value in keywords.items() if key not in _OVERRIDES}
    overrides = {key: value for key, value in keywords.items() if key in _OVERRIDES}
    output = target, force, options.pop("out_byte_order", None)
    keys = _arguments.keys(gather), _arguments.keys(axes)
    return Request(name, plain_options(options), (source, overrides), output, keys)


def process(
    job: str,
    source: Path,
    target: Path,
    *,
    gather: Keys = (),
    axes: Keys = (),
    force: bool = False,
    progress: Progress = False,
    **options: Any,
) -> Report:
    """Streams a file through a job, and writes the same bytes as the command.

    Args:
        job: the name of a job's subcommand, such as ``"interpolate"``.
        source, target: SEG-Y, SU or NPY files; the source may also be SEG-2, or compressed by
            gzip. The target takes its name only when it is whole.
        gather, axes: header keys, such as ``"fldr"``; by default the headers decide.
        force: replace existing outputs.
        progress: as for `interpolate`. An exception from it leaves no output.
        options: those of the job's function, the overrides of `info`, an ``out_byte_order`` of
            ``"big"`` or ``"little"``, for jobs that remove something a ``residual`` file, for
            ``"deconvolve"`` a ``wavelet_out`` file, and for ``"interpolate"`` the ``neighbours``:
            how many gathers to each side may help, from 0 to 8, and 2 by default.

    Returns:
        The report: the geometry, counts of traces, the job's findings, ``changes``, warnings, and
        ``parts`` for each gather.
    """
    request = _native.Request(*request_of(job, source, target, gather, axes, force, options))
    with reporting(progress, job) as tell:
        report = parsed_report(request.run(tell))
    _arguments.warn(report["warnings"])
    return report
