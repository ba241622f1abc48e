"""The flags that say how to read a file, and the reading itself."""

import argparse
import io
import sys
import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from prutf._commands.console import given
from prutf._reading import ChoiceError, read_series
from prutf._reading.source import fetch

_READ_OPTIONS = (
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
    add("--column", metavar="NAME", action="append", help="a column of values, by name or by position from 1")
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
    """Read the column that ``--column`` names, or else the only column of values."""
    return _read(arguments, [_last_column(arguments)])[0]


def read_columns(arguments: argparse.Namespace, names: Sequence[str]) -> list[pd.Series]:
    """Read several columns of the file, on one index."""
    return _read(arguments, names)


def read_with(arguments: argparse.Namespace, name: str) -> tuple[pd.Series, pd.Series]:
    """Read the values, and the named column that goes with them, on one index."""
    values, extra = _read(arguments, [_last_column(arguments), name])
    return values, extra


def _last_column(arguments: argparse.Namespace) -> str | None:
    return arguments.column[-1] if arguments.column else None


def _read(arguments: argparse.Namespace, columns: Sequence[str | None]) -> list[pd.Series]:
    """Read some columns. None stands for the only column of values that is left."""
    options = _options(arguments)
    if arguments.x is None:
        return _read_each(_content(arguments.file), columns, options)
    if arguments.combine is not None:
        raise ValueError("--x keeps every row, so --combine does not apply. To merge rows, use --time.")
    places, *series = _read_each(_content(arguments.file), [arguments.x, *columns], options | {"time": False})
    if places.hasnans:
        raise ValueError(f"--x {arguments.x} has missing values. Fill them in, or remove their rows.")
    return [values.set_axis(pd.Index(places)) for values in series]


def _options(arguments: argparse.Namespace) -> dict[str, Any]:
    options = given(arguments, _READ_OPTIONS)
    if "where" in options:
        options["where"] = dict(arguments.where)
        if len(options["where"]) < len(set(arguments.where)):
            raise ValueError("--where names one column twice. Give one value for each column.")
    return options


def _content(file: str) -> bytes | str:
    if file != "-":
        return fetch(file)
    if sys.stdin is None:
        raise ValueError("Standard input is closed. Give the path of a file.")
    return fetch(getattr(sys.stdin, "buffer", sys.stdin))


def _read_each(
    content: bytes | str, columns: Sequence[str | None], options: dict[str, Any]
) -> list[pd.Series]:
    def read(column: str | None) -> pd.Series:
        file = io.BytesIO(content) if isinstance(content, bytes) else io.StringIO(content)
        return read_series(file, column, **options)

    def remaining(taken: list[object]) -> pd.Series:
        try:
            return read(None)
        except ChoiceError as error:
            if error.option != "column" or not taken:
                raise
            names = [str(name) for name in error.candidates if name not in taken]
            if len(names) != 1:
                raise ChoiceError.among("The file holds several series", "column", names) from None
            return read(names[0])

    with warnings.catch_warnings(record=True, action="always") as caught:
        named = {column: read(column) for column in columns if column is not None}
        taken = [series.name for series in named.values()]
        series = [remaining(taken) if column is None else named[column] for column in columns]
    for warning in {str(warning.message): warning for warning in caught}.values():
        warnings.warn(warning.message, stacklevel=2)
    names = [values.name for values in series]
    for values in series:
        if names.count(values.name) > 1:
            raise ValueError(f"{values.name!r} cannot be both one column and another. Name each column once.")
        if not values.index.equals(series[0].index):
            raise ValueError("The columns have different times. Name the column of times with --time.")
    return series
