"""Real series with change points. Two are bundled; two come from their publishers on first use."""

from prutf.datasets._bundled import gistemp, nile
from prutf.datasets._published import covid19, is_available, uk_hpi

__all__ = ["covid19", "gistemp", "is_available", "nile", "uk_hpi"]
