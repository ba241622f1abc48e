"""Real series with change points. Four are bundled; two come from their publishers on first use."""

from prutf.datasets._bundled import gistemp, nile, seatbelts, stock_indices
from prutf.datasets._published import covid19, is_available, uk_hpi

__all__ = ["covid19", "gistemp", "is_available", "nile", "seatbelts", "stock_indices", "uk_hpi"]
