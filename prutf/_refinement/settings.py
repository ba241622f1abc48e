"""What the user asked of the detector."""

from dataclasses import dataclass

from prutf._output.progress import Report, silent


@dataclass(frozen=True)
class Settings:
    """The options of `prutf.detect`, already checked."""

    order: int | None = None
    alpha: float = 0.05
    sigma: float | None = None
    noise: str = "auto"
    min_size: int | None = None
    periods: tuple[float, ...] = ()
    report: Report = silent
