"""The series that are read from their publishers' own files."""

from pathlib import Path

import numpy as np
import pandas as pd

from prutf.datasets._source import Source

__all__ = ["covid19", "is_available", "uk_hpi"]

_TOWER_HAMLETS = "E09000030"
_ALIASES = {"uk": "united kingdom", "usa": "us", "united states": "us", "south korea": "korea, south"}
_DATE_FORMATS = ("ISO8601", "%d/%m/%Y", "%d/%m/%y", "%d-%m-%Y", "%m/%d/%y", "%m/%d/%Y")


def uk_hpi() -> pd.Series:
    """Return the monthly percentage change in the average house price in Tower Hamlets, London.

    It covers the whole file, from the second month; the paper uses January 1996 to November 2018. The data
    are the UK House Price Index of HM Land Registry, under the Open Government Licence v3.0.

    The file is taken from the folder named by ``PRUTF_DATA``, or else the cache, or else downloaded.

    Raises
    ------
    FileNotFoundError
        If there is no copy and the download fails. The message says which file to put where.

    Examples
    --------
    >>> change = uk_hpi()["1996-01":"2018-11"]  # doctest: +SKIP
    """
    prices = _SOURCES["uk_hpi"].load()[_TOWER_HAMLETS]
    return (100 * prices.pct_change()).iloc[1:].rename("Monthly change in house prices (%)")


def covid19(country: str) -> pd.Series:
    """Return a country's cumulative confirmed COVID-19 cases, day by day, summed over its provinces.

    It covers the whole file; the paper uses the logarithm from 10 March 2020 to 30 April 2021. The data are
    from the Center for Systems Science and Engineering at Johns Hopkins University, under CC BY 4.0. The
    file is found as in :func:`uk_hpi`.

    Parameters
    ----------
    country : str
        Its name in the file, in any case. "UK", "USA", "United States" and "South Korea" also work.

    Examples
    --------
    >>> cases = covid19("UK")["2020-03-10":"2021-04-30"]  # doctest: +SKIP
    """
    if not isinstance(country, str):
        raise TypeError(f"country must be a name such as 'Canada', not {type(country).__name__}.")
    table = _SOURCES["covid19"].load()
    names = {name.casefold().rstrip("*"): name for name in table}
    wanted = country.strip().casefold().rstrip("*")
    name = names.get(wanted) or names.get(_ALIASES.get(wanted, wanted))
    if name is None:
        raise ValueError(f"The COVID-19 file has no country {country!r}. Choose from: {'; '.join(table)}.")
    return table[name].rename(f"Confirmed cases, {name}")


def is_available(name: str) -> bool:
    """Say whether the file for "uk_hpi" or "covid19" is on this computer, without using the network.

    Examples
    --------
    >>> if is_available("uk_hpi"):
    ...     change = uk_hpi()
    """
    if not isinstance(name, str) or name not in _SOURCES:
        raise ValueError(f"name must be 'uk_hpi' or 'covid19', not {name!r}. The other series are bundled.")
    return _SOURCES[name].local_copy() is not None


def _read_prices(path: Path) -> pd.DataFrame:
    table = _read_table(path, ["Date", "Area_Code", "Average_Price"])
    rows = table[table["Area_Code"] == _TOWER_HAMLETS]
    if len(rows) < 2:
        raise ValueError(f"it has no series for Tower Hamlets ({_TOWER_HAMLETS})")
    prices = _dated(rows.set_index("Date")[["Average_Price"]], "MS", "months")
    if (prices <= 0).any(axis=None):
        raise ValueError("some prices are not positive")
    return prices.set_axis([_TOWER_HAMLETS], axis="columns")


def _read_cases(path: Path) -> pd.DataFrame:
    table = _read_table(path, ["Country/Region"]).set_index("Country/Region")
    days = table.drop(columns=["Province/State", "Lat", "Long"], errors="ignore")
    return _dated(days.T, "D", "days").T.groupby(level=0).sum().T.asfreq("D")


def _read_table(path: Path, columns: list[str]) -> pd.DataFrame:
    table = pd.read_csv(path, dtype=object, encoding_errors="replace")
    if missing := [column for column in columns if column not in table]:
        raise ValueError(f"it has no column {missing[0]!r}")
    return table


def _dated(table: pd.DataFrame, frequency: str, unit: str) -> pd.DataFrame:
    """Turn a table of text into numbers in date order, by the date format that leaves no gap or repeat."""
    values = table.to_numpy(dtype=float)
    if values.size == 0 or not np.isfinite(values).all():
        raise ValueError("some values are missing")
    for date_format in _DATE_FORMATS:
        dates = pd.to_datetime(table.index, format=date_format, errors="coerce")
        if dates.hasnans:
            continue
        regular = pd.date_range(dates.min(), periods=len(dates), freq=frequency, name="date")
        if (dates.sort_values() == regular).all():
            return pd.DataFrame(values[dates.argsort()], index=regular, columns=table.columns)
    raise ValueError(f"its dates are not consecutive {unit}")


_SOURCES = {
    "uk_hpi": Source(
        file="uk_hpi_average_prices.csv",
        url="https://publicdata.landregistry.gov.uk/market-trend-data/house-price-index-data/"
        "Average-prices-2022-05.csv",
        read=_read_prices,
        columns=(_TOWER_HAMLETS,),
        period=("1995-12-01", "2018-11-01"),
    ),
    "covid19": Source(
        file="time_series_covid19_confirmed_global.csv",
        url="https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/"
        "csse_covid_19_time_series/time_series_covid19_confirmed_global.csv",
        read=_read_cases,
        columns=("Australia", "Canada", "US", "United Kingdom"),
        period=("2020-03-10", "2021-04-30"),
    ),
}
