"""The recorded results of the simulation study, which takes too long to run in a notebook."""

import pandas as pd

from prutf.course._materials import TABLES, home

__all__ = ["recorded"]


def recorded(name: str) -> pd.DataFrame:
    """Return a table of the simulation study, as it was recorded for this version of the library.

    Parameters
    ----------
    name : str
        ``"main"`` is the paper's main study, and ``"comparison"`` sets five R packages beside it.
        ``"frequent"`` has crowded changes, and ``"frequent_locations"`` counts where they were reported.
        ``"dependent"`` has AR(1) noise, and ``"false_alarms"`` has that noise and no change.

    Returns
    -------
    pandas.DataFrame
        A row for each ``signal``, ``sigma``, ``rho`` and ``detector``, with the mean of each score over its
        ``replicates``. A column that ends in ``_se`` is a score's Monte Carlo standard error.
        ``"frequent_locations"`` has a row for each ``location`` too, and the number of runs that ``found``
        a change there.

    Examples
    --------
    >>> recorded("main").signal.unique().tolist()
    ['pwc', 'pwl']
    """
    if name not in TABLES:
        raise ValueError(f"There is no recorded table {name!r}. Choose from {', '.join(TABLES)}.")
    table = pd.read_csv(home() / TABLES[name], dtype={"sigma": float, "rho": float})
    # These columns serve only the test that the table is what the library still gives.
    return table.drop(columns=table.filter(regex="^first_").columns)
