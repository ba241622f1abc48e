"""What the notebooks share: the figure style, slider explorers and exercise checks."""

from prutf.course import colours
from prutf.course._exercises import check, expect
from prutf.course._explorer import explore
from prutf.course._style import use_style

__all__ = ["check", "colours", "expect", "explore", "use_style"]
