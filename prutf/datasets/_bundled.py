"""The series that ship inside the package."""

from importlib.resources import files

import pandas as pd

__all__ = ["gistemp", "nile", "seatbelts", "stock_indices"]


def gistemp() -> pd.Series:
    """Return the monthly global land-ocean temperature anomaly, January 1880 to December 2022.

    Values are in °C above the 1951-1980 mean, dated the first of the month. The paper stops at August 2019.
    The data are GISTEMP, from NASA's Goddard Institute for Space Studies.

    Examples
    --------
    >>> len(gistemp()), len(gistemp()[:"2019-08"])
    (1716, 1676)
    """
    return _read("gistemp.csv", "MS")["anomaly"].rename("Temperature anomaly (°C)")


def nile() -> pd.Series:
    """Return the annual flow of the Nile at Aswan, 1871 to 1970, which drops after 1898.

    Values are in 10⁸ m³, dated 1 January. The data are from Durbin and Koopman (2001), *Time Series Analysis
    by State Space Methods*.

    Examples
    --------
    >>> round(nile()[:"1898"].mean()), round(nile()["1899":].mean())
    (1098, 850)
    """
    return _read("nile.csv", "YS")["flow"].rename("Nile flow (10⁸ m³)")


def seatbelts() -> pd.DataFrame:
    """Return the monthly road casualties in Great Britain, January 1969 to December 1984.

    Wearing a seat belt became compulsory on 31 January 1983, so February 1983 is the first month under the
    law. Rows are dated the first of the month. The data are from Harvey (1989), *Forecasting, Structural Time
    Series Models and the Kalman Filter*, and Durbin and Koopman (2001).

    Returns
    -------
    DataFrame
        ``drivers``, ``front`` and ``rear`` count the car drivers, front-seat passengers and rear-seat
        passengers who were killed or seriously injured. ``drivers_killed`` and ``van_drivers_killed`` count
        deaths. ``distance`` is the distance driven, and ``petrol_price`` the price of petrol.

    Examples
    --------
    >>> seatbelts().loc["1983-01":"1983-02", "front"].tolist()
    [619.0, 426.0]
    """
    return _read("seatbelts.csv", "MS")


def stock_indices() -> pd.DataFrame:
    """Return the closing prices of four European stock indices, 1 July 1991 to 14 August 1998.

    The columns are ``DAX`` (Germany), ``SMI`` (Switzerland), ``CAC`` (France) and ``FTSE`` (the United
    Kingdom). There is a row for every weekday; on a holiday it repeats the last close. The data were provided
    to R by Erste Bank AG, Vienna. R's copy has no dates, and we added them.

    Examples
    --------
    >>> returns = stock_indices()["DAX"].pct_change()
    >>> print(returns.idxmin().date(), f"{returns.min():.1%}")
    1991-08-19 -9.2%
    """
    return _read("stock_indices.csv", "B")


def _read(file: str, frequency: str) -> pd.DataFrame:
    with files("prutf.datasets").joinpath(file).open("rb") as stream:
        table = pd.read_csv(stream, index_col="date", parse_dates=True)
    return table.astype(float).asfreq(frequency)
