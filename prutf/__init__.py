"""Change points in piecewise polynomial signals, by trend filtering."""
