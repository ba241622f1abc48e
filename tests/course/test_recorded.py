import pandas as pd
import pytest

from benchmarks import study_tables
from prutf.course import recorded


@pytest.mark.parametrize("name", study_tables.TABLES)
def test_each_table_of_the_study_is_offered_without_its_bookkeeping(name):
    written = study_tables.load(name)
    scores = [column for column in written if not column.startswith("first_")]
    pd.testing.assert_frame_equal(recorded(name), written[scores])


def test_an_unknown_table_is_answered_with_the_choices():
    with pytest.raises(ValueError, match="no recorded table 'mian'. Choose from main, comparison"):
        recorded("mian")
