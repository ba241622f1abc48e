"""The series that ship inside the package."""

from importlib.resources import files

import pandas as pd

__all__ = ["gistemp", "nile"]


def gistemp() -> pd.Series:
    """Return the monthly global land-ocean temperature anomaly, January 1880 to December 2022.

    Values are in °C above the 1951-1980 mean, dated the first of the month. The paper stops at August 2019.
    The data are GISTEMP, from NASA's Goddard Institute for Space Studies.

    Examples
    --------
    >>> len(gistemp()), len(gistemp()[:"2019-08"])
    (1716, 1676)
    """
    return _read("gistemp.csv", "MS", "Temperature anomaly (°C)")


def nile() -> pd.Series:
    """Return the annual flow of the Nile at Aswan, 1871 to 1970, which drops after 1898.

    Values are in 10⁸ m³, dated 1 January. The data are from Durbin and Koopman (2001), *Time Series Analysis
    by State Space Methods*.

    Examples
    --------
    >>> round(nile()[:"1898"].mean()), round(nile()["1899":].mean())
    (1098, 850)
    """
    return _read("nile.csv", "YS", "Nile flow (10⁸ m³)")


def _read(file: str, frequency: str, name: str) -> pd.Series:
    with files("prutf.datasets").joinpath(file).open("rb") as stream:
        table = pd.read_csv(stream, index_col="date", parse_dates=True)
    return table.iloc[:, 0].astype(float).asfreq(frequency).rename(name)
