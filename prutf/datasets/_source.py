"""Finding a publisher's file: in the folder named by ``PRUTF_DATA``, then the cache, then on the web."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

__all__ = ["Source"]


@dataclass(frozen=True)
class Source:
    """A file that the package does not ship.

    Attributes
    ----------
    file : str
        Its name in the cache. A copy may also keep the name that ends its address.
    url : str
        Where its publisher keeps it.
    read : callable
        Turns the file into a dated table with one column for each series, or raises ValueError.
    columns, period : tuple of str
        The series and the dates that a download must have to be kept. No checksum is pinned, because a
        publisher may revise the file.
    timeout : float
        Seconds to wait for a silent server.
    """

    file: str
    url: str
    read: Callable[[Path], pd.DataFrame]
    columns: tuple[str, ...]
    period: tuple[str, str]
    timeout: float = 30.0

    def local_copy(self) -> Path | None:
        """Return the copy on this computer, if there is one."""
        chosen = os.environ.get("PRUTF_DATA")
        folders = [Path(chosen).expanduser(), _cache()] if chosen else [_cache()]
        names = [self.file, self.url.rpartition("/")[2]]
        paths = (folder / name for folder in folders for name in names)
        return next((path for path in paths if path.is_file()), None)

    def load(self) -> pd.DataFrame:
        """Read the local copy, downloading it first if there is none."""
        path = self.local_copy() or self._download()
        try:
            return self.read(path)
        except ValueError as error:
            raise ValueError(
                f"Cannot use {path}: {error}. Replace it with {self.url}, or remove it to download that."
            ) from error

    def _download(self) -> Path:
        import pooch

        def download_and_check(url: str, temporary: str, store: pooch.Pooch) -> None:
            # Pooch moves the temporary file into the cache only if this returns.
            pooch.HTTPDownloader(timeout=self.timeout, chunk_size=2**16)(url, temporary, store)
            table = self.read(Path(temporary))
            if not set(self.columns) <= set(table) or not all(date in table.index for date in self.period):
                raise ValueError("the file is incomplete")

        store = pooch.create(_cache(), base_url="", registry={self.file: None}, urls={self.file: self.url})
        try:
            return Path(store.fetch(self.file, downloader=download_and_check))
        except (OSError, ValueError) as error:
            raise FileNotFoundError(
                f"There is no local copy of {self.file}, and the download failed ({error}).\n"
                f"Fetch {self.url}\nand save it as {_cache() / self.file},\n"
                "or in a folder named by the environment variable PRUTF_DATA."
            ) from error


def _cache() -> Path:
    import pooch  # only readers of the two downloaded series pay for this import

    return Path(pooch.os_cache("prutf"))
