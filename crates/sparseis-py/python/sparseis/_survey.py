"""Jobs from file to file, gather by gather."""

import json
import os
from dataclasses import dataclass
from typing import Any

from sparseis import _arguments, _native
from sparseis._arguments import Keys, Path, Report
from sparseis._jobs import native_job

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
) -> tuple[Request, _native.Job, _native.Survey]:
    """Checks the arguments of `process`, and scans the headers."""
    options = {key: value for key, value in keywords.items() if key not in _OVERRIDES}
    overrides = {key: value for key, value in keywords.items() if key in _OVERRIDES}
    outputs = [target]
    if (residual := options.pop("residual", None)) is not None:
        outputs.append(residual)
        options["residual"] = True
    job = native_job(name, options)
    keys = _arguments.keys(gather), _arguments.keys(axes)
    survey = _native.Survey(job, source, overrides, outputs, force, *keys)
    return Request(name, os.path.abspath(source), overrides, options), job, survey


def process(
    job: str,
    source: Path,
    target: Path,
    *,
    gather: Keys = (),
    axes: Keys = (),
    force: bool = False,
    **options: Any,
) -> Report:
    """Streams a file through a job, and writes the same bytes as the command.

    Args:
        job: ``"interpolate"``, ``"denoise"`` or ``"deconvolve"``.
        source, target: SEG-Y, SU or NPY files. The target takes its name only when it is whole.
        gather, axes: header keys, such as ``"fldr"``; by default the headers decide.
        force: replace existing outputs.
        options: those of the job's function, the overrides of `info`, and for ``"denoise"`` a
            ``residual`` file.

    Returns:
        The report: the geometry, counts of traces, warnings, and ``parts`` for each gather.
    """
    _, native, survey = open_survey(job, source, target, gather, axes, force, options)
    if (sample := survey.sample()) is not None:
        native.prepare(sample)
    report: Report = json.loads(survey.run())
    _arguments.warn(report["warnings"])
    return report
