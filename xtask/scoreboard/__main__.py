"""Chooses the cases and runs them. `cargo xtask scoreboard --help` explains the arguments."""

import argparse
import sys
import warnings
from pathlib import Path

from . import survey
from .board import Table, judge
from .data import Data
from .field import suites
from .files import checks
from .jobs import scores
from .product import Product


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cargo xtask scoreboard")
    parser.add_argument("names", nargs="*")
    for flag in "--command", "--data":
        parser.add_argument(flag, type=lambda path: Path(path).resolve(), default=".")
    parser.add_argument("--turns", type=int, default=5)
    for flag in "--each", "--list", "--no-skip", "--race", "--record":
        parser.add_argument(flag, action="store_true")
    return parser.parse_intermixed_args()


def chosen(tables: list[Table], names: list[str]) -> list[Table]:
    if unknown := [name for name in names if not any(t.only([name]).entries for t in tables)]:
        sys.exit(f"no table, group or case is named {', '.join(unknown)}: --list shows them")
    return [table for table in (t.only(names or [t.name]) for t in tables) if table.entries]


def main() -> bool:
    args = arguments()
    product, data = Product(args.command), Data(args.data)
    jobs = scores.table(product, data, args.turns if args.race else 0)
    others = [suites.table(product, data), survey.table(product), checks.table(product, data)]
    tables = chosen([jobs] if args.record else [jobs, *others], args.names)
    # The peers warn of much that does not bear on their results.
    warnings.simplefilter("ignore")
    if args.list:
        print(*(table.contents() for table in tables), sep="\n")
        return True
    if args.record:
        return scores.record([entry.name for entry in tables[0].entries], data)
    return judge(tables, each=args.each, may_skip=not args.no_skip)


sys.exit(not main())
