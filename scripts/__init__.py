"""Tools that run, check and publish the course. Run them from the repository's root with ``python -m``."""
