"""One column at a time: how numbers are written, and what is not a number."""

import pandas as pd
import pytest

from ldabcd.data.cells import as_numbers
from ldabcd.data.columns.facts import Facts
from ldabcd.data.reading import ReadOptions, read
from ldabcd.data.reading.parsing import Parsing
from ldabcd.errors import InputError


def column(written, separator=",", **options):
    text = f"k{separator}x\n" + "".join(f'r{row}{separator}"{cell}"\n' for row, cell in enumerate(written))
    result = read(text.encode(), options=ReadOptions(**options))
    return [None if pd.isna(value) else value for value in result.table["x"]], " ".join(result.warnings)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (["2", "2.0", "2.00", "2.50"], [2, 2, 2, 2.5]),
        (["1,234.5", "12", "1,000,000"], [1234.5, 12, 1e6]),
        (["1.234,5", "12", "1.000"], [1234.5, 12, 1000]),
        (["1 234,5", "1\u00a0000", "2\u202f000"], [1234.5, 1000, 2000]),
        (["1'234.50", "1’000", "12.–"], [1234.5, 1000, 12]),
        (["12,34,567.5", "1,00,000"], [1234567.5, 100000]),
        (["0,232", "1", "1,125"], [0.232, 1, 1.125]),
        (["950", "1,200"], [950, 1200]),
        (["1.125", "2.375"], [1.125, 2.375]),
        (["$1.34 ", "-$5", "$-6", "($1,200.00)"], [1.34, -5, -6, -1200]),
        (["12,50 €", "3 €"], [12.5, 3]),
        (["CHF 12.50", "CHF 3"], [12.5, 3]),
        (["58.1%", "-3 %", "(2%)"], [58.1, -3, -2]),
        (["−1.5", "2.5-", "+3", "– 4"], [-1.5, -2.5, 3, -4]),
        (["1e-3", "2.5E+04", "1.5D+02", "3504.", ".5"], [0.001, 25000, 150, 3504, 0.5]),
        (["1,5E-3", "2"], [0.0015, 2]),
        (["１２.５", "٣", "4*"], [12.5, 3, 4]),
        (["12.5 kg", "3 kg"], [12.5, 3]),
        (["1", " ? ", "NA", "n/a", "-", "..", "#DIV/0!", " ", "***", "2"], [1, *[None] * 8, 2]),
        (["12", "123456789012345678"], [12, 123456789012345678.0]),
    ],
)
def test_numbers(written, expected):
    assert column(written) == (expected, "")


@pytest.mark.parametrize(
    "written",
    [
        ["007", "012", "120"],
        [*map(str, range(90210, 90240)), "02134"],
        ["1234567890123456789", "1234567890123456780"],
        ["2020-01-02", "2020-01-03"],
        ["01.02.2020", "03.04.2020"],
        ["1.2.3", "10.0.0.1"],
        ["12:30", "1:15"],
        ["3 kg", "4 lb"],
        ["0x1F", "0x20"],
    ],
)
def test_text_stays_as_written(written):
    assert column(written) == (written, "")


def test_a_spreadsheet_guard_is_removed_from_codes():
    assert read(b'k,x\n="007",1\n="012",2').table["k"].tolist() == ["007", "012"]


@pytest.mark.parametrize(
    ("written", "separator", "guess", "decimal", "other"),
    [
        (["1,234", "2,500"], ",", [1234, 2500], ",", [1.234, 2.5]),
        (["1,234", "2,500"], ";", [1.234, 2.5], ".", [1234, 2500]),
        (["950", "1.200"], ";", [950, 1200], ".", [950, 1.2]),
        (["950", "1.200"], ",", [950, 1.2], ",", [950, 1200]),
    ],
)
def test_an_ambiguous_mark_is_named_and_can_be_settled(written, separator, guess, decimal, other):
    values, warning = column(written, separator)
    assert values == guess
    assert "decimals or thousands" in warning and f"decimal mark to {decimal!r}" in warning
    assert column(written, separator, decimal=decimal) == (other, "")


def test_other_columns_settle_an_ambiguous_one():
    result = read(b"a;b;c\n0,5;1,250;1.200\n1,5;2,750;950\n")
    assert result.table.to_dict("list") == {"a": [0.5, 1.5], "b": [1.25, 2.75], "c": [1200, 950]}
    assert result.warnings == ()


def test_one_late_cell_settles_the_mark():
    values, warning = column(["1,250"] * 1234 + ["2,5"] + ["1,250"] * 2000)
    assert (values[0], values[1234], warning) == (1.25, 2.5, "")


@pytest.mark.parametrize("word", ["about 5", "inf", "1e999", "1.2.3", "<0.5"])
def test_a_stray_is_reported_with_its_row(word):
    values, warning = column(["1.5", "2", word, "4"])
    assert values == [1.5, 2, None, 4]
    assert f"{word!r} in row 3 (line 4 of the file)" in warning


def test_a_frequent_word_among_measurements_is_missing():
    values, warning = column([*map(str, range(20)), *["not known"] * 25])
    assert values == [*range(20), *[None] * 25]
    assert "'not known' in row 21" in warning


def test_a_top_category_is_not_thrown_away():
    written = ["0", "1", "2"] * 20 + ["3+"] * 4
    values, warning = column(written)
    assert values == written and not warning
    assert column(written, number_columns=["x"])[0] == [0, 1, 2] * 20 + [None] * 4


@pytest.mark.parametrize(
    ("written", "expected", "message"),
    [
        (["1.5", "2,5", "3.5"], [1.5, 2.5, 3.5], "mixes decimal points and commas"),
        (["$1", "€2"], [1, 2], "not converted"),
        (["1", "-999", "3"], [1, -999, 3], "missing markers"),
        (["2.1", "2.10", "2.9"], [2.1, 2.1, 2.9], "both '2.1' and '2.10'"),
    ],
)
def test_suspicious_columns_are_read_with_a_warning(written, expected, message):
    values, warning = column(written)
    assert values == expected and message in warning


def test_column_options():
    assert column(["1", "-999.0", "x", "3"], missing=["-999", "x"]) == ([1, None, None, 3], "")
    assert column(["NA", "b", "c"], missing=[]) == (["NA", "b", "c"], "")
    assert column(["1.50", "NA", "2"], text_columns=["x"]) == (["1.50", "NA", "2"], "")
    assert column(["007", "012"], number_columns="x") == ([7, 12], "")
    assert column(["1,234", "2,500"], thousands="none") == ([1.234, 2.5], "")
    assert column(["1.234", "2.500"], thousands=".") == ([1234, 2500], "")
    with pytest.raises(InputError, match="no column 'z'"):
        column(["1"], text_columns=["z"])


def later(first, written):
    def text(cells):
        return ("k,x\n" + "".join(f'r{row},"{cell}"\n' for row, cell in enumerate(cells))).encode()

    result = read(text(written), like=Parsing.of_table(read(text(first)).table))
    return result.table["x"].tolist(), " ".join(result.warnings)


@pytest.mark.parametrize(
    ("written", "expected", "said"),
    [
        (["25%", "0.28", "7 %", "0", "(12%)"], [25, 28, 7, 0, -12], "'0.28' was read as 28 (1 such cell)"),
        (["0.1", "0.3", "58.1％", "1"], [0.1, 0.3, 0.581, 1], "'58.1％' was read as 0.581"),
        (["120%", "90%", "1.15"], [120, 90, 115], "one scale"),
        (["25%", "30%", "25", "0.25"], [25, 30, 25, 0.25], "such as 0.25, which may be fractions"),
        (["2%", "0.3", "0.4"], [2, 0.3, 0.4], "not converted"),
        (["25%", "$0.50", "10%"], [25, 0.5, 10], "mixes '$', '%'"),
    ],
)
def test_percentages_beside_fractions_are_converted_or_warned_of(written, expected, said):
    values, warning = column(written)
    assert values == expected and said in warning


@pytest.mark.parametrize(
    "written",
    [
        ["25%", "25", "30%", "5"],
        ["25%", "0", "30%", "0.0"],
        ["0.5%", "0.4", "0.7%", "0.9"],
        ["0.2%", "0.3", "45%", "20", "30%", "12"],
    ],
)
def test_percentages_that_only_lack_their_sign_are_as_written(written):
    assert column(written) == ([float(cell.rstrip("%")) for cell in written], "")


def test_a_code_for_no_value_does_not_hide_fractions():
    assert column(["25%", "30%", "0.2", "-999"], missing=["-999"])[0] == [25, 30, 20, None]


@pytest.mark.parametrize(
    ("first", "written", "expected", "said"),
    [
        (["25%", "30%", "0.2"], ["0.1", "0.4"], [10, 40], "had, in the first table, both"),
        (["25%", "0.3", "0.2"], ["10%", "40%"], [0.1, 0.4], "one scale"),
        (["25%", "30%"], ["10%", "0.2", "0.4"], [10, 20, 40], "one scale"),
        (["0.25", "0.3"], ["10%", "20%", "0.4"], [0.1, 0.2, 0.4], "one scale"),
        (["25%", "0.3", "0.2"], ["10", "40"], [10, 40], "check their scale"),
        (["25%", "30%"], ["0.1", "0.4"], [0.1, 0.4], "check their scale"),
    ],
)
def test_new_rows_take_the_scale_of_the_first_table(first, written, expected, said):
    values, warning = later(first, written)
    assert values == expected and said in warning and warning.count("Column") == 1


def test_a_dash_with_a_currency_is_zero():
    assert column([" $ -   ", "$-", "$   –", "$    5.50", "$ (2.00)", "-"]) == ([0, 0, 0, 5.5, -2, None], "")
    assert column(["-   €"] * 30 + ["2,50 €"], ";") == ([0] * 30 + [2.5], "")
    assert column(["$ -", "$0.00", "$5"], missing=["$ -"]) == ([None, 0, 5], "")
    assert column(["$", "$$", "$ -", "$$$"]) == (["$", "$$", "$ -", "$$$"], "")


def test_credits_and_debits_have_opposite_signs():
    ledger = ["3,161.61 CR", "$20 Dr", "5.00CR", "0.00"]
    assert column(ledger) == ([-3161.61, 20, -5, 0], "")
    notes = read(b"k,x\n7,1 CR\n8,2 DR").table.attrs["notes"]
    assert "Read CR as negative and DR as positive in 'x'." in notes
    assert later(ledger, ["7.00 CR", "8.00 CR"]) == ([-7, -8], "")
    assert column(["5 Cr", "12.50 Cr"]) == ([5, 12.5], "")
    assert column(["2DR", "4DR", "2CR"]) == (["2DR", "4DR", "2CR"], "")


def test_a_few_values_that_are_mostly_words_stay_text():
    cells = [*map(str, range(12)), *["some"] * 10, *["none"] * 20]
    loaded = read("\n".join(["least,x", *(f"{cell},1" for cell in cells)]).encode())
    assert loaded.table.least.tolist() == cells and "kept as text" in loaded.warnings[0]


def test_a_warning_on_stray_words_also_names_the_markers():
    cells = [*map(str, range(60)), "some", *["none"] * 20]
    loaded = read("\n".join(["least,x", *(f"{cell},1" for cell in cells)]).encode())
    assert "read as missing, like 'none' in 20 cells" in loaded.warnings[0]


def test_open_ends_beside_a_sign_for_no_value_get_advice():
    assert "list them from low to high" in column(["<5", "5", "6", "7+", "-", "5", "6"] * 12)[1]


MASSES = [f"{100 + n} g" if n % 2 else f"{n / 10} kg" for n in range(60)]


def test_mixed_units_are_named_however_the_column_is_read():
    values, warning = column(MASSES)
    assert values == MASSES and "mixes units" in warning and "one unit" in warning
    assert "mixes units" in column([*MASSES, "5"], number_columns=["x"])[1]
    with pytest.raises(InputError, match="mixes units"):
        as_numbers(pd.Series(MASSES), "x")


@pytest.mark.parametrize(
    "words",
    [("min", "hours"), ("Spring", "Fall"), ("item", "items"), ("Main", "High", "Mill", "Park", "Elm")],
)
def test_durations_and_addresses_are_not_mixed_units(words):
    assert not column([f"{n} {words[n % len(words)]}" for n in range(60)])[1]


def test_a_whole_column_is_not_blanked_silently_or_blamed_on_one_cell():
    assert "holds no number, only 'red'" in column(["red", "green", "blue"], number_columns=["x"])[1]
    with pytest.raises(InputError, match="that cell and the 2 more"):
        as_numbers(pd.Series(["red", "green", "blue"]), "x")


def test_numbers_with_open_ends_are_ordered():
    order = ("<5", "5", "6", "7", "10+")
    values, warning = column(order * 9)
    assert Facts("x", pd.Series(values)).order == order and not warning


@pytest.mark.parametrize(
    ("written", "advice"),
    [
        (["<1", "1", "2", "3", "4", "4", "4", "5+", "do not watch"] * 9, "from low to high"),
        ([*map(str, range(40, 90)), "90+"], "write each bound as a number"),
    ],
)
def test_no_advice_erases_the_extremes(written, advice):
    warning = column(written)[1]
    assert advice in warning and "number columns" not in warning


def test_yes_and_no_take_one_spelling_each_but_other_short_codes_keep_theirs():
    answers = ["Y", "Y", "y", "Yes", "N", "N", "No"] * 3
    values, warning = column(answers)
    assert values == list("YYYYNNN") * 3 and "several ways" in warning
    assert later(answers, ["yes", "n"]) == (["Y", "N"], "")
    assert column(["Y", "y", "X"] * 3) == (["Y", "y", "X"] * 3, "")
