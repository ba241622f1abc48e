"""One colour for each role in a figure, from Okabe and Ito's colour-blind safe palette."""

__all__ = ["ACCENT", "BOUND", "CHANGE", "CYCLE", "DATA", "DUAL", "FIT", "LIGHT", "TRUTH"]

#: The observations: grey.
DATA = "#999999"
#: The true signal, or an exact result: black.
TRUTH = "#000000"
#: A fitted signal: blue.
FIT = "#0072B2"
#: Estimated change points: vermilion.
CHANGE = "#D55E00"
#: The dual vector and bridges: green.
DUAL = "#009E73"
#: The dual box, thresholds and envelopes: orange.
BOUND = "#E69F00"
#: A second fit or method, set beside the first: purple.
ACCENT = "#CC79A7"
#: Bands and bundles of simulated paths: sky blue.
LIGHT = "#56B4E9"
#: The order in which unnamed series are coloured.
CYCLE = (FIT, BOUND, DUAL, ACCENT, LIGHT, CHANGE, TRUTH)
