import io
import warnings

import pytest

from prutf._reading import ReadWarning, read_series


@pytest.fixture
def read():
    """Read text or bytes. A warning that the test does not expect fails it."""

    def read(content, *arguments, warns=None, **options):
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
        if warns is not None:
            with pytest.warns(ReadWarning, match=warns):
                return read_series(file, *arguments, **options)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return read_series(file, *arguments, **options)

    return read
