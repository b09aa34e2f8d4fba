"""The table of files. A check builds a small file, runs the command, and looks at the result."""

import os
from functools import partial

from ..board import Entry, Row, Table, Verdict
from ..data import Absent, Data
from ..product import Failure, Product, scratch
from . import formats, messages, standard, traces, wells
from .desk import Check, Desk

GROUPS = {
    "traces": traces.CHECKS,
    "standard": standard.CHECKS,
    "formats": formats.CHECKS,
    "messages": messages.CHECKS,
    "wells": wells.CHECKS,
}


@scratch()
def measure(check: Check, desk: Desk) -> Row:
    os.umask(0o022)  # so that a new file's mode is not by chance the one that must be kept
    try:
        check(desk)
    except (Absent, Failure):
        raise
    except Exception as error:  # an output that is not even laid out as the check expects
        raise Failure(repr(error)) from error
    return Row(["ok"], Verdict.MET)


def table(product: Product, data: Data) -> Table:
    desk = Desk(product, data)
    entries = [
        Entry(check.__name__, group, check.__doc__ or "", partial(measure, check, desk))
        for group, checks in GROUPS.items()
        for check in checks
    ]
    return Table("files", {"case": "---", "what must hold": "---", "result": "---"}, entries)
