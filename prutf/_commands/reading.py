"""The flags that say how to read a file, and the reading itself."""

import argparse
import io
import sys
from typing import Any

import pandas as pd

from prutf._commands.console import given
from prutf._reading import ChoiceError, read_series
from prutf._reading.source import fetch

_READ_OPTIONS = (
    "column",
    "time",
    "where",
    "combine",
    "missing",
    "date_order",
    "decimal",
    "separator",
    "encoding",
    "sheet",
)


def add_choosing_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose a series from a file."""
    group = parser.add_argument_group("choosing the series")
    add = group.add_argument
    add("--column", metavar="NAME", help="the column of values, by name or by position from 1")
    times = group.add_mutually_exclusive_group().add_argument
    times("--time", metavar="NAME", help="the column of times, by name or by position from 1")
    times("--no-time", dest="time", action="store_const", const=False, help="keep the order of the file")
    times("--x", metavar="NAME", help="a column of numbers that may repeat, such as doses, in place of times")
    add("--where", metavar="NAME=VALUE", action="append", type=_condition, help="keep only these rows")
    add("--combine", choices=["sum", "mean"], help="merge the rows that have the same time")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def add_settling_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that settle what a file leaves ambiguous."""
    add = parser.add_argument_group("settling an ambiguous file (a message says when)").add_argument
    add("--missing", metavar="WORD", action="append", help="a word or code for a missing value; repeatable")
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read 01/02/03")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--separator", metavar="CHAR", help="the character between cells, or tab, or none")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")


def _condition(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not name or not equals:
        raise argparse.ArgumentTypeError(f"write NAME=VALUE, as in Region=London, not {text!r}")
    return name, value


def read_file(arguments: argparse.Namespace) -> pd.Series:
    options = given(arguments, _READ_OPTIONS)
    if "where" in options:
        options["where"] = dict(arguments.where)
        if len(options["where"]) < len(set(arguments.where)):
            raise ValueError("--where names one column twice. Give one value for each column.")
    file = arguments.file
    if file == "-":
        if sys.stdin is None:
            raise ValueError("Standard input is closed. Give the path of a file.")
        file = getattr(sys.stdin, "buffer", sys.stdin)
    if arguments.x is None:
        return read_series(file, **options)
    if arguments.combine is not None:
        raise ValueError("--x keeps every row, so --combine does not apply. To merge rows, use --time.")
    return _read_pairs(fetch(file), arguments.x, options)


def _read_pairs(content: bytes | str, x: str, options: dict[str, Any]) -> pd.Series:
    """Index the values by another column of numbers, which may repeat and be in any order."""

    others = {name: value for name, value in options.items() if name != "column"}

    def read(column: str | None) -> pd.Series:
        file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
        return read_series(file, column, False, **others)

    places = read(x)
    try:
        values = read(options.get("column"))
    except ChoiceError as error:
        if error.option != "column" or "column" in options:
            raise
        names = [str(name) for name in error.candidates if name != places.name]
        if len(names) > 1:
            raise ChoiceError.among("The file holds several series", "column", names) from None
        values = read(names[0])
    if values.name == places.name:
        raise ValueError(f"{places.name!r} cannot be both --x and the values. Name those with --column.")
    if places.hasnans:
        raise ValueError(f"--x {x} has missing values. Fill them in, or remove their rows.")
    return values.set_axis(pd.Index(places))
