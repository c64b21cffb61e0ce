"""A comma inside a number is no separator."""

import pytest

from ldabcd import read_table


@pytest.mark.parametrize("separator", [";", "\t", "|", " "])
@pytest.mark.parametrize("last", ["price", "price,EUR"])
def test_a_last_column_that_always_has_a_decimal_comma(separator, last, tmp_path):
    last = "price" if separator == " " else last
    rows = [["name", "town", "kind", last], *([f"n{i}", f"t{i % 4}", "x", f"{i},5"] for i in range(30))]
    (tmp_path / "t.csv").write_text("".join(separator.join(row) + "\n" for row in rows))
    table = read_table(tmp_path / "t.csv")
    assert list(table) == rows[0] and table[last].tolist() == [i + 0.5 for i in range(30)]


@pytest.mark.parametrize("cell", ["a;b", "Room 12", "a|b"])
def test_a_comma_file_with_another_separator_in_its_text(cell, tmp_path):
    (tmp_path / "t.csv").write_text("tag,count\n" + "".join(f"{cell},{i}\n" for i in range(30)))
    assert read_table(tmp_path / "t.csv").to_dict("list") == {"tag": [cell] * 30, "count": list(range(30))}


def test_codes_that_end_in_a_number_stay_apart_from_the_next_column(tmp_path):
    (tmp_path / "t.csv").write_text("codes,count\n" + "".join(f"a;{i},7\n" for i in range(30)))
    assert read_table(tmp_path / "t.csv")["count"].tolist() == [7] * 30
