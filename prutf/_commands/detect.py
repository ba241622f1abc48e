"""``prutf detect FILE``."""

import argparse
import io
import json
import os
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import prutf
from prutf._commands import reading
from prutf._commands.console import given, write
from prutf._reading.messages import Message

_DETECT_OPTIONS = (
    "order",
    "method",
    "alpha",
    "sigma",
    "noise",
    "threshold",
    "n_changes",
    "min_size",
    "continuous",
    "period",
)
_PLOT_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def add_command(commands: argparse._SubParsersAction) -> None:
    """Add the command and its flags."""
    detect = commands.add_parser(
        "detect",
        help="find the change points of a series in a file",
        usage="prutf detect FILE [options]",
        description="Find the change points of a series in a file, with their dates, sizes and intervals.",
        epilog="example: prutf detect prices.csv --column Price --log --plot prices.png",
        allow_abbrev=False,
    )
    detect.set_defaults(run=_detect)
    detect.add_argument("file", metavar="FILE", help="a CSV, TSV, text or xlsx file, or - for standard input")

    reading.add_choosing_flags(detect)

    add = detect.add_argument_group("detection").add_argument
    add("--order", type=int, metavar="N", help="0 for levels, 1 for lines, 2 for parabolas (default: chosen)")
    add("--method", choices=["refined", "mprutf", "prutf"], help="the detector (default: refined)")
    add("--alpha", type=float, metavar="P", help="the chance of a false alarm (default: 0.05)")
    add("--sigma", type=float, metavar="S", help="the noise's standard deviation (default: estimated)")
    add("--noise", choices=["auto", "independent", "ar1"], help="the model of the noise (default: auto)")
    add("--threshold", choices=["calibrated", "paper"], help="the stopping rule of mprutf and prutf")
    add("--n-changes", type=int, metavar="K", help="find this many changes")
    add("--min-size", type=int, metavar="M", help="the fewest observations in a segment")
    add("--continuous", action="store_const", const=True, help="make the pieces meet")
    add("--log", action="store_true", help="analyse the natural logarithm of the values")
    add("--period", type=float, metavar="P", action="append", help="a season of P observations; repeatable")

    add = detect.add_argument_group("output").add_argument
    add("--alternatives", type=int, metavar="K", help="also list the best answers with 0 to K changes")
    add("--predict", metavar="WHEN", action="append", help="also give the fit at this time; repeatable")
    add("--plot", metavar="OUT", help=f"save a picture ({', '.join(_PLOT_SUFFIXES)})")
    add("--json", action="store_true", help="print JSON in place of the report")

    reading.add_settling_flags(detect)


def _detect(arguments: argparse.Namespace) -> None:
    if (arguments.alternatives or 0) < 0:
        raise ValueError(f"--alternatives must be at least 0, not {arguments.alternatives}.")
    if arguments.plot is not None:
        _check_plot_path(arguments.plot, arguments.file)
    series = reading.read_file(arguments)
    when = None if arguments.predict is None else _times(arguments.predict, series.index)
    options = given(arguments, _DETECT_OPTIONS) | ({} if arguments.x is None else {"x": series.index})
    result = prutf.detect(_logarithm(series) if arguments.log else series, **options)
    report = _report(result, arguments, when)
    try:
        if arguments.plot is not None:
            _save_plot(result, Path(arguments.plot).expanduser())
    finally:  # A picture that cannot be saved should not cost the answer.
        write(sys.stdout, report)


def _report(result: Any, arguments: argparse.Namespace, when: pd.Index | None) -> str:
    """Write the result, and the alternatives and predictions if they were asked for, as text or JSON."""
    tables = {}
    if arguments.alternatives is not None:
        tables["alternatives"] = result.alternatives(arguments.alternatives)
    if when is not None:
        tables["predictions"] = pd.DataFrame({"x": arguments.predict, "value": result.predict(when)})
    if arguments.json:
        extras = {
            key: json.loads(table.to_json(orient="records", double_precision=15))
            for key, table in tables.items()
        }
        return json.dumps(result.to_dict() | extras, indent=2, allow_nan=False)
    texts = [f"{key.capitalize()}\n{table.to_string(index=False)}" for key, table in tables.items()]
    return "\n\n".join([str(result), *texts])


def _times(texts: list[str], index: pd.Index) -> pd.Index:
    """Read the times of ``--predict`` as dates or as numbers, whichever the series has."""
    dated = isinstance(index, pd.DatetimeIndex)
    if dated:
        times = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).tz_convert(index.tz)
    else:
        times = pd.to_numeric(pd.Index(texts), errors="coerce")
    if times.hasnans:
        kind = "dates" if dated else "numbers"
        raise ValueError(
            f"--predict {texts[times.isna().argmax()]} does not fit this series, whose times are {kind}. "
            f"Write it like {index[-1:].astype(str)[0]}."
        )
    return times


def _logarithm(series: pd.Series) -> pd.Series:
    faulty = series[series <= 0]
    if len(faulty):
        place = "position " if isinstance(series.index, pd.RangeIndex) else ""
        remedy = ", or skip the zeros with --missing 0" if (faulty == 0).all() else ""
        raise ValueError(
            f"--log needs positive values, but {series.name!r} is {faulty.iloc[0]:g} at {place}"
            f"{faulty.index[:1].astype(str)[0]} ({len(faulty):,} in all are zero or negative). "
            f"Leave out --log{remedy}."
        )
    return pd.Series(np.log(series), name=f"log({series.name})")


def _check_plot_path(plot: str, file: str) -> None:
    """Refuse, before any work, a path that is the input or cannot take a picture."""
    path = Path(plot).expanduser()
    try:
        source = os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(os.path.expanduser(file))
        same = os.path.samestat(source, path.stat())
    except (OSError, AttributeError):  # One of them does not exist, or standard input is not a file.
        same = False
    if same:
        raise ValueError(f"--plot {plot} is the input file, which would be overwritten. Give another path.")
    if path.is_dir():
        raise ValueError(f"--plot {plot} is a folder. Give a file, such as {path / 'changes.png'}.")
    if path.suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(f"--plot {plot} is not a supported picture. End it in {', '.join(_PLOT_SUFFIXES)}.")
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise ValueError(f"--plot {plot} is in a folder that does not exist. Create {target.parent} first.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise ValueError(f"--plot {plot} cannot be written: permission is denied. Give another path.")


def _save_plot(result: Any, path: Path) -> None:
    from matplotlib.figure import Figure  # Without pyplot, no display is needed.

    figure = Figure(figsize=(9, 4.5), layout="constrained")
    result.plot(figure.subplots())
    picture = io.BytesIO()  # Drawn in full first, so that a failure leaves an older picture as it was.
    figure.savefig(picture, format=path.suffix[1:].lower(), dpi=150)
    path.write_bytes(picture.getvalue())


def spell(message: object) -> str:
    """Write the keywords in a message as flags."""
    if isinstance(message, Message):
        return message.with_flags()
    keyword = rf"\b({'|'.join(_DETECT_OPTIONS)})=(['\"]?)(?!None)([-\w.]*\w|\.\.\.)\2"
    text = re.sub(keyword, r"--\1 \3", str(message).replace("continuous=True", "--continuous"))
    text = re.sub(r"^(alpha|order|period|sigma)(?= must| does)|(?<=drop )(x)\b", r"--\g<0>", text)
    text = re.sub(r"\bdetect\(y, (--[^()]*)\)", r"\1", text)
    return re.sub(r"(--)?\b(n_changes|min_size)\b", lambda match: "--" + match[2].replace("_", "-"), text)
