"""``prutf course DIR``."""

import argparse
import sys
from pathlib import Path

from prutf._commands.console import write


def add_commands(commands: argparse._SubParsersAction) -> None:
    """Add the commands that hand out the course."""
    course = commands.add_parser(
        "course",
        help="write the course's notebooks into a folder",
        description="Write the course's notebooks into a folder. No existing file is overwritten.",
    )
    course.set_defaults(run=_course)
    course.add_argument("directory", metavar="DIR", type=Path, help="the folder to work in")


def _course(arguments: argparse.Namespace) -> None:
    try:
        from prutf.course._handout import write_course

        write(sys.stdout, write_course(arguments.directory.expanduser()))
    except ModuleNotFoundError as error:
        raise ValueError(
            f"The course needs {error.name}, which is not installed. "
            'In the folder of prutf\'s source, run: python -m pip install ".[course]"'
        ) from None
