"""Errors and warnings that spell their remedy for Python or for the command line."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

__all__ = ["ChoiceError", "Message", "Option", "ReadError", "ReadWarning", "listing", "quote"]


@dataclass(frozen=True)
class Option:
    """A keyword of `read_series`, with the value to suggest."""

    name: str
    value: str | bool | list[str] | dict[str, str]

    def __str__(self) -> str:
        return f"{self.name}={self.value!r}"

    def flag(self) -> str:
        """Spell the option as it is typed in a shell."""
        name = self.name.replace("_", "-")
        if isinstance(self.value, bool):
            return f"--{name}" if self.value else f"--no-{name}"
        if isinstance(self.value, dict):
            words = [f"{key}={value}" for key, value in self.value.items()]
        else:
            words = [self.value] if isinstance(self.value, str) else self.value
        return " ".join(
            f"--{name}{'=' if word.startswith('-') else ' '}"
            + (shlex.quote(word) if word.isprintable() else repr(word))
            for word in words
        )


class Message(Exception):
    """A sentence made of text and options. `str` gives the Python spelling."""

    def __str__(self) -> str:
        return "".join(map(str, self.args))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"

    def with_flags(self) -> str:
        """Give the message with command-line flags in place of keywords."""
        return "".join(part.flag() if isinstance(part, Option) else str(part) for part in self.args)


class ReadError(Message, ValueError):
    """The file cannot be read as one series."""


class ReadWarning(Message, UserWarning):
    """The file was read, on an assumption that is worth checking."""


class ChoiceError(ReadError):
    """The file can be read in several ways.

    Attributes
    ----------
    option : str
        The keyword of `read_series` that settles the matter.
    candidates : list
        Values for that keyword, each of which can be passed as it is.
    """

    def __init__(self, *parts: str | Option, option: str = "", candidates: Sequence[object] = ()) -> None:
        super().__init__(*parts)
        self.option = option
        self.candidates = list(candidates)

    @classmethod
    def among(cls, problem: str, option: str, names: Sequence[str]) -> Self:
        """State a problem and offer the names that an option can take."""
        advice = f"{problem}. Choose from {listing(names)}, as in "
        return cls(advice, Option(option, names[0]), ".", option=option, candidates=names)


def quote(cell: str) -> str:
    """Show a cell in a message: shortened, and with control characters escaped."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


def listing(names: Sequence[str], most: int = 12) -> str:
    """Show the first few names and count the rest."""
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quote, names[:most])) + rest
