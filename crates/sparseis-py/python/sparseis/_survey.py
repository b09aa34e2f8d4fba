"""Jobs from file to file, gather by gather."""

import os
from dataclasses import dataclass
from typing import Any, TypeAlias

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report
from sparseis._jobs import parsed_report, plain_options
from sparseis._progress import Progress, reporting

Survey: TypeAlias = _native.Survey | _native.RegularizeRun

_OVERRIDES = (
    "format",
    "byte_order",
    "sample_type",
    "text_encoding",
    "samples",
    "dt",
    "keep_whole_traces",
)


@dataclass(frozen=True)
class Request:
    """All that any process needs to run a job on a block of a file."""

    name: str
    source: str
    overrides: dict[str, Any]
    options: dict[str, Any]


def open_survey(
    name: str,
    source: Path,
    target: Path,
    gather: Keys,
    axes: Keys,
    force: bool,
    keywords: dict[str, Any],
) -> tuple[Request, Survey]:
    """Checks the arguments of `process`, and scans the headers."""
    options = {key: value for key, value in keywords.items() if key not in _OVERRIDES}
    overrides = {key: value for key, value in keywords.items() if key in _OVERRIDES}
    output = target, force, options.pop("out_byte_order", None)
    options = plain_options(options)
    keys = _arguments.keys(gather), _arguments.keys(axes)
    survey: Survey
    if name != "regularize":
        survey = _native.Survey(_native.Job(name, options), source, overrides, output, *keys)
    elif any(keys):
        raise ValueError("regularize goes by the coordinates, and takes neither gather nor axes")
    else:
        survey = _native.RegularizeRun(_native.Regularize(options), source, overrides, output)
    return Request(name, os.path.abspath(source), overrides, options), survey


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
            ``"big"`` or ``"little"``, for jobs that remove something a ``residual`` file, and for
            ``"interpolate"`` the ``neighbours``: how many gathers to each side may help, from 0
            to 8, and 2 by default.

    Returns:
        The report: the geometry, counts of traces, the job's findings, ``changes``, warnings, and
        ``parts`` for each gather.
    """
    _, survey = open_survey(job, source, target, gather, axes, force, options)
    with reporting(progress, job) as tell:
        report = parsed_report(survey.run(tell))
    _arguments.warn(report["warnings"])
    return report
