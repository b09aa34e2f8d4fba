"""Chooses the cases and runs them. `cargo xtask scoreboard --help` explains the arguments."""

import argparse
import sys
import warnings
from pathlib import Path

from . import survey
from .board import Table, judge
from .data import Data
from .families import cliffs
from .families import scores as families
from .families.catalogue import JUDGED_SEED
from .field import suites
from .files import checks
from .jobs import scores
from .product import Product


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="cargo xtask scoreboard")
    parser.add_argument("names", nargs="*")
    for flag in "--command", "--data":
        parser.add_argument(flag, type=lambda path: Path(path).resolve(), default=".")
    parser.add_argument("--against", type=lambda path: Product(Path(path).resolve()))
    parser.add_argument("--seed", type=int)
    parser.add_argument("--turns", type=int, default=5)
    for flag in "--each", "--list", "--no-skip", "--race", "--record":
        parser.add_argument(flag, action="store_true")
    return parser.parse_intermixed_args()


def chosen(tables: list[Table], names: list[str]) -> list[Table]:
    if unknown := [name for name in names if not any(t.only([name]).entries for t in tables)]:
        sys.exit(f"no table, group or case is named {', '.join(unknown)}: --list shows them")
    return [table for table in (t.only(names or [t.name]) for t in tables) if table.entries]


def offered(args: argparse.Namespace, product: Product, data: Data) -> list[Table]:
    """A flag that only some tables heed leaves the others out."""
    jobs = scores.table(product, data, args.turns if args.race else 0)
    seed = JUDGED_SEED if args.seed is None else args.seed
    drawn = families.table(product, data, seed, args.against, args.turns)
    if args.record:
        return [jobs]
    if args.against:
        return [drawn, cliffs.table(product, args.turns)]
    if args.seed is not None:
        return [drawn]
    field, files = suites.table(product, data), checks.table(product, data)
    return [jobs, drawn, field, survey.table(product), files]


def main() -> bool:
    args = arguments()
    data = Data(args.data)
    tables = chosen(offered(args, Product(args.command), data), args.names)
    # The peers warn of much that does not bear on their results.
    warnings.simplefilter("ignore")
    if args.list:
        print(*(table.contents() for table in tables), sep="\n")
        return True
    if args.record:
        return scores.record([entry.name for entry in tables[0].entries], data)
    return judge(tables, each=args.each, may_skip=not args.no_skip)


sys.exit(not main())
