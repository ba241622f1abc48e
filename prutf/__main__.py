"""Run the command line as ``python -m prutf``."""

import sys

from prutf.cli import main

if __name__ == "__main__":
    sys.exit(main())
