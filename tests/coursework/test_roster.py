import pytest

from prutf.course._teaching.roster import read_roster


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "roster.csv").write_bytes(text.encode(encoding))
        return read_roster(tmp_path / "roster.csv")

    return read


def test_ids_stay_as_they_are_written(read):
    ids = ["007", "7", "1e5", "=1+1", "NA", "1.50", "zoë", "a.b@example.org", "-3"]
    assert read("id\n" + "\n".join(ids)) == ids


@pytest.mark.parametrize("separator", ",;\t")
def test_a_spreadsheets_export_is_read(read, separator):
    text = 'group,ID\r\n"A, late", 007 \r\n,\r\n\r\nB,008\r\n'.replace(",", separator)
    assert read(text, "utf-8-sig") == ["007", "008"]


@pytest.mark.parametrize(
    "student",
    ["../up", "/etc/x", "a\\b", "..", "C:x", "NUL", "con.txt", "a*", "a[1]", "a.", "a\x07", "x" * 65],
)
def test_an_id_that_cannot_name_a_folder_is_refused(read, student):
    with pytest.raises(ValueError, match="line 3: .* cannot name a folder"):
        read(f"id\nfine\n{student}\n")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "names one column 'id'"),
        ("007\n008\n", "names one column 'id'"),
        ("id,id\n1,2\n", "names one column 'id'"),
        ("id\nab1\nAB1\n", "line 3: 'AB1' repeats the id on line 2"),
        ("id\nzoë\nzoe\u0308\n", "repeats the id on line 2"),
        ("group,id\nA,\n", "line 2: the id is empty"),
        ("group,id\nA\n", "line 2: the id is empty"),
        ("id\n007,008\n", "line 2: more fields"),
        ('id\n"007\n008\n', "quotation marks"),
    ],
)
def test_a_bad_roster_says_where_and_why(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_another_encoding_is_refused_rather_than_guessed(read, encoding):
    with pytest.raises(ValueError, match="CSV UTF-8"):
        read("id\nzoë\n", encoding)
