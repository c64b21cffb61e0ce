"""Text files as people save them. Each case states the table that must come out."""

import pytest

from ldabcd.data import limits
from ldabcd.data.reading import ReadOptions, read
from ldabcd.errors import InputError
from tests.data.reading.files import PLAIN, cells

ROWS = "Ann,1.5,10\nBob,2.5,20\nCy,3.25,35\n"
CSV = "name,x,n\n" + ROWS
NAMELESS = {"column 1": PLAIN["name"], "column 2": PLAIN["x"], "column 3": PLAIN["n"]}


def reading(text, **options):
    return read(text if isinstance(text, bytes) else text.encode(), options=ReadOptions(**options))


SAME_TABLE = {
    "plain": CSV,
    "semicolons and decimal commas": CSV.replace(",", ";").replace(".", ","),
    "tabs": CSV.replace(",", "\t"),
    "doubled tabs": "name\tx\tn\nAnn\t1.5\t10\nBob\t\t2.5\t20\nCy\t3.25\t35",
    "pipes": CSV.replace(",", "|"),
    "aligned": "name     x   n\nAnn    1.5  10\nBob    2.5  20\nCy    3.25  35\n",
    "spaces and decimal commas": CSV.replace(",", " ").replace(".", ","),
    "padded": CSV.replace(",", " , "),
    "quoted and padded": '"name" , "x" , "n"\n"Ann" , "1.5" , 10\nBob,2.5,20\nCy,3.25,35',
    "lines quoted whole": "".join(f'"{line}"\n' for line in CSV.split()),
    "sep line": "sep=:\n" + CSV.replace(",", ":"),
    "carriage returns": CSV.replace("\n", "\r"),
    "windows": "\ufeff" + CSV.replace("\n", "\r\n") + "\x1a",
    "doubled carriage returns": CSV.replace("\n", "\r\r\n"),
    "trailing separators": CSV.replace("\n", ",\n"),
    "trailing separators below the names": "name,x,n\n" + ROWS.replace("\n", ",\n"),
    "empty rows": "\n\nname,x,n\n,,\nAnn,1.5,10\n  \nBob,2.5,20\nCy,3.25,35\n,,\n\n",
    "title": "Survey, spring 2020\n\n" + CSV,
    "padded title": "Survey,,\n,,\n" + CSV,
    "metadata": "Exported,2020-01-01\nRows,3\n\n" + CSV,
    "padded metadata": "Exported:,2020-01-01,\nRows:,3,\n" + CSV,
    "prose over spaces": "Three odd words\nand then a longer sentence\nname x n\n" + ROWS.replace(",", " "),
    "comments": '# a "note, with, commas\nname,x,n\nAnn,1.5,10\n# more\nBob,2.5,20\nCy,3.25,35\n',
    "names in a comment": "# made by hand\n# name x n\n" + ROWS.replace(",", " "),
    "groups above the names": "Who,Measures,\n" + CSV,
    "dashes for units": "name,x,n\n,-,-\n" + ROWS,
    "footnotes": CSV + "\nSource: a survey\n* estimated, see page 3\n",
    "padded footnotes": CSV + "Note: rounded,,\n",
    "joined files": "name,x,n\nAnn,1.5,10\nname,x,n\nBob,2.5,20\nCy,3.25,35\n",
    "markdown": "| name | x | n |\n|---|--:|---|\n| Ann | 1.5 | 10 |\n| Bob | 2.5 | 20 |\n| Cy | 3.25 | 35 |",
    "fenced": f"```csv\n{CSV}```\n",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_reads_the_same_table_without_a_warning(text):
    result = reading(text)
    assert cells(result) == PLAIN
    assert result.warnings == ()


OTHER_TABLES = {
    "no names": (ROWS, NAMELESS),
    "no names, a title": ("My data\n" + ROWS, NAMELESS),
    "a line of sizes": ("3 3\n" + ROWS.replace(",", " "), NAMELESS),
    "an unnamed class first": (
        "a,b\nx,1,2\nx,3,5\ny,4,4",
        {"unnamed 1": list("xxy"), "a": [1, 3, 4], "b": [2, 5, 4]},
    ),
    "no names, blanks first": (
        "?,,1\n2,3,4\n5,6,8",
        {"column 1": [None, 2, 5], "column 2": [None, 3, 6], "column 3": [1, 4, 8]},
    ),
    "no names, only words": ("a,x\nb,y\na,x\nb,x", {"column 1": list("abab"), "column 2": list("xyxx")}),
    "no names, years": (
        "1990,1995\n1985,1999\n1970,2001",
        {"column 1": [1990, 1985, 1970], "column 2": [1995, 1999, 2001]},
    ),
    "only words": ("p,q\na,x\nb,y\na,x", {"p": list("aba"), "q": list("xyx")}),
    "years as names": ("land,2019,2020\nA,1,2\nB,4,3", {"land": ["A", "B"], "2019": [1, 4], "2020": [2, 3]}),
    "years under a group": (
        "land,Year,,\n,2018,2019,2020\nA,1,2,5\nB,4,3,7",
        {"land": ["A", "B"], "2018": [1, 4], "2019": [2, 3], "2020": [5, 7]},
    ),
    "an empty first row": (
        "k,a,b,c\nA,,,\nB,1,2,3\nC,4,5,6",
        {"k": list("ABC"), "a": [None, 1, 4], "b": [None, 2, 5], "c": [None, 3, 6]},
    ),
    "an empty last row": (
        "k,a,b\nB,1,2\nC,4,5\nD,,",
        {"k": list("BCD"), "a": [1, 4, None], "b": [2, 5, None]},
    ),
    "R write.table": (
        '"a" "b"\n"r 1" 1 2\n"r 2" 3 4\n',
        {"unnamed 1": ["r 1", "r 2"], "a": [1, 3], "b": [2, 4]},
    ),
    "R, one column": ('"a"\n"r" 1.5\n"s" 3\n"t" 4\n', {"unnamed 1": list("rst"), "a": [1.5, 3, 4]}),
    "blank and repeated names": (
        ",a,a,a (2)\nr,1,2,3\ns,4,5,6",
        {"unnamed 1": ["r", "s"], "a": [1, 4], "a (3)": [2, 5], "a (2)": [3, 6]},
    ),
    "merged names": (
        "Sepal,,Petal,\nL,W,L,W\n1,2,3,4\n5,6,7,9",
        {"Sepal L": [1, 5], "Sepal W": [2, 6], "Petal L": [3, 7], "Petal W": [4, 9]},
    ),
    "a column named #": ("#,k\n1,a\n2,b", {"#": [1, 2], "k": ["a", "b"]}),
    "a name starting with %": ("% fat,k\n1,a\n2,b", {"% fat": [1, 2], "k": ["a", "b"]}),
    "rows starting with #": (
        "c,n\n#ff0000,1\n#00ff00,2\n#0000ff,5",
        {"c": ["#ff0000", "#00ff00", "#0000ff"], "n": [1, 2, 5]},
    ),
    "rows like comments": (
        "c,n\n# 1st,1\na,2\n# a remark, in words\n% share,\t3\n// b,4\nc,5\nd,6\ne,6\n# last,7",
        {"c": ["# 1st", "a", "% share", "// b", "c", "d", "e", "# last"], "n": [1, 2, 3, 4, 5, 6, 6, 7]},
    ),
    "rows like comments, between spaces": (
        "c x n\na 1 2\n#5 3 4\n# two words\nb 4 7",
        {"c": ["a", "#5", "b"], "x": [1, 3, 4], "n": [2, 4, 7]},
    ),
    "a comma and a line break in a cell": (
        'n,at\n10,"1 High St\nAlton, XY"\n20,"3 Oak Rd\n# 2, Bray"\n30,Elm',
        {"n": [10, 20, 30], "at": ["1 High St\nAlton, XY", "3 Oak Rd\n# 2, Bray", "Elm"]},
    ),
    "a long last name": ("k,n\nAnn,1\nBob,2\nCyril,4", {"k": ["Ann", "Bob", "Cyril"], "n": [1, 2, 4]}),
    "defused formulas": ("'=k,n\n'+ve,1\n'tis,2\n''-x,4", {"=k": ["+ve", "'tis", "'-x"], "n": [1, 2, 4]}),
    "apostrophes of its own": ("k,n\n'+ve,1\n+ve,2", {"k": ["'+ve", "+ve"], "n": [1, 2]}),
    "#N/A first": ("a,b\n1,2\n#N/A,3\n4,5", {"a": [1, None, 4], "b": [2, 3, 5]}),
    "one column": ("x\n1\n2", {"x": [1, 2]}),
    "one column, two words": ("body mass\n1\n2", {"body mass": [1, 2]}),
    "one column, decimal commas": ("x\n1,5\n2,25", {"x": [1.5, 2.25]}),
    "one row": ("a,b\n1,2", {"a": [1], "b": [2]}),
    "a line break in a cell": ('"a\nb",c\n"x\n\ny",1\nz,2', {"a b": ["x\n\ny", "z"], "c": [1, 2]}),
    "escaped quotes": ('a,b\n"say \\"hi\\", Al",1\n"""q""",2', {"a": ['say "hi", Al', '"q"'], "b": [1, 2]}),
    "inches": ('a,b\n12" disc,1\n7" disc,2', {"a": ['12" disc', '7" disc'], "b": [1, 2]}),
    "spaces inside aligned cells": (
        "the city  n\nNew York  1\nOslo      2\nSan Juan  4",
        {"the city": ["New York", "Oslo", "San Juan"], "n": [1, 2, 4]},
    ),
    "lists in cells": ("a,b\n1,x;y\n2,y;z\n3,x;z", {"a": [1, 2, 3], "b": ["x;y", "y;z", "x;z"]}),
    "Namibia": ("c,n\nNA,1\nDE,NA\nFR,3", {"c": ["NA", "DE", "FR"], "n": [1, None, 3]}),
    "words that are answers": (
        "c,n\nNone,1\nNa,2\nNA,3\n ? ,4",
        {"c": ["None", "Na", None, None], "n": [1, 2, 3, 4]},
    ),
    "Orange prefixes": ("C#x,cD#k\n1,a\n2,b", {"x": [1, 2], "k": ["a", "b"]}),
}


@pytest.mark.parametrize(("text", "expected"), OTHER_TABLES.values(), ids=OTHER_TABLES)
def test_finds_the_table(text, expected):
    result = reading(text)
    assert cells(result) == expected
    assert result.warnings == ()


WARNED = {
    "units": ("name,x,n\n,cm,kg\n" + ROWS, PLAIN, "Line 2 was left out as units"),
    "types": ("name,x,n\nString,Float,Int\n" + ROWS, PLAIN, "Line 2 was left out as units"),
    "units between spaces": (
        "name x n\n cm kg\n" + ROWS.replace(",", " "),
        PLAIN,
        "Line 2 was left out as units",
    ),
    "total": (CSV + "Total,7.25,65\n", PLAIN, "Line 5 was left out as a summary"),
    "cut off": (
        "a,b,c\n1,2,3\n4,5,6\n7,8",
        {"a": [1, 4, 7], "b": [2, 5, 8], "c": [3, 6, None]},
        "Line 4 has 2 cells",
    ),
    "too long": (
        "a,b\n1,2\n3,4,5\n6,7",
        {"a": [1, 3, 6], "b": [2, 4, 7], "unnamed 3": [None, 5, None]},
        "Line 3 has 3 cells",
    ),
    "unclosed quote": (
        'a,b\n"x,1\ny,2\nz,3',
        {"a": ['"x', "y", "z"], "b": [1, 2, 3]},
        "Line 2 opens a quote",
    ),
    "two stray quotes": (
        'a,b\nx,"1\ny",2\nz,3',
        {"a": ["x", 'y"', "z"], "b": [None, 2, 3]},
        "Line 2 opens a quote",
    ),
    "quotes that join what may be two rows": (
        'a,b\n"x,1\ny",2\nz,3',
        {"a": ["x,1\ny", "z"], "b": [2, 3]},
        "Quotes join lines 2 to 3",
    ),
    "positions as names": (
        "0,1\n0.5,0.25\n0.75,0.1",
        {"0": [0.5, 0.75], "1": [0.25, 0.1]},
        "numbers in order",
    ),
    "names with spaces": (
        "bill length bill depth\n1 2\n3 5\n6 4",
        {"column 1": [1, 3, 6], "column 2": [2, 5, 4]},
        "4 words for 2",
    ),
    "a word in the first row": (
        "1,oops,3\n4,5,2\n7,1,9",
        {"column 1": [1, 4, 7], "column 2": [None, 5, 1], "column 3": [3, 2, 9]},
        "'oops' in row 1",
    ),
    "percentiles as names": (
        "name,25%,50%\na,1,3\nb,2,4",
        {"name": ["a", "b"], "25%": [1, 2], "50%": [3, 4]},
        "set header to false",
    ),
    "a note with a number": (CSV + "\nChecked,12,\n", PLAIN, "Line 6 was left out as a note"),
    "spellings": ("k\nmale\nmale\nMALE\nmale.\nmale\nmale", {"k": ["male"] * 6}, "'MALE' as 'male'"),
}


@pytest.mark.parametrize(("text", "expected", "warning"), WARNED.values(), ids=WARNED)
def test_warns_of_what_is_doubtful(text, expected, warning):
    result = reading(text)
    assert cells(result) == expected
    assert warning in result.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a,b\nc,d", {"header": False}, {"column 1": ["a", "c"], "column 2": ["b", "d"]}),
        ("1,5\n3,4", {"header": True}, {"1": [3], "5": [4]}),
        ("p,q\n0,0\na,b\n1,2", {"skip_rows": 2}, {"a": [1], "b": [2]}),
        ("a,b\n1,2\n3,4", {"skip_footer": 1}, {"a": [1], "b": [2]}),
        ("k,b\nx,2\nTotal,4", {"skip_footer": 0}, {"k": ["x", "Total"], "b": [2, 4]}),
        ("a~b\n1~2", {"separator": "~"}, {"a": [1], "b": [2]}),
        ("a§b\n1§2", {"separator": "§"}, {"a": [1], "b": [2]}),
        ("a,b\n!x,1\n1,2", {"comment": "!"}, {"a": [1], "b": [2]}),
        ("a,b\n# x,1\ny,2", {"comment": "none"}, {"a": ["# x", "y"], "b": [1, 2]}),
        ("k\nÉté".encode("cp850"), {"encoding": "cp850"}, {"k": ["Été"]}),
    ],
)
def test_each_decision_can_be_overridden(text, options, expected):
    assert cells(reading(text, **options)) == expected


def test_decisions_name_their_options():
    result = reading("Title\n\na;b\n1,5;?\n2,5;3\n\nSource: us\n")
    assert {decision.option: decision.value for decision in result.decisions} == {
        "format": "text",
        "encoding": "utf-8",
        "separator": ";",
        "skip_rows": 2,
        "header": True,
        "skip_footer": 1,
        "decimal": ",",
        "missing": ("?",),
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf\n,,\n", "empty"),
        (b"a,b\n", "no rows of data"),
        (b"a,b\n1,5,2,5\n3,4,5\n6,1,7,2\n", "need quotes"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
        (bytes(range(256)) * 4, "not a table"),
    ],
)
def test_refuses_with_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        reading(text)


def test_numbers_inside_notes_do_not_turn_a_csv_into_spaced_text():
    rows = "".join(f"n{i}x,some words {i}\n" for i in range(50))
    assert cells(reading("name,note\n" + rows))["note"][7] == "some words 7"


def test_stray_quotes_do_not_make_lines_be_parsed_over_and_over(monkeypatch):
    fed = []
    monkeypatch.setattr(limits, "check_line", fed.append)
    result = reading("a,b,c\n" + 300 * "1,x,y\n" + 1000 * '1,5","x\n')
    assert len(result.table) == 1300
    assert len(fed) < 3 * 1300
