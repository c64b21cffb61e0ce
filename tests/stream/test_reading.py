"""A table that is read in parts must come out as it does when read at once."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ldabcd import InputError
from ldabcd.data.reading import ReadOptions, read
from ldabcd.data.reading.account import Account
from ldabcd.stream.even import even_rows
from ldabcd.stream.sample import take_sample
from ldabcd.stream.table import open_parts
from tests.stream.tables import shop, write_parts


def in_parts(path, **options):
    table = open_parts(Path(path), ReadOptions(**options), None, lambda _: None)
    sample, account = take_sample(table, 0, lambda _: None), Account()
    blocks = [block for part in table.parts for block in part.blocks()]
    rows = pd.concat([sample.reader.read(block, account) for block in blocks], ignore_index=True)
    assert len(blocks) > 2 and sample.n_rows == len(rows)
    return rows, [*table.warnings, *(text for block in blocks for text in block.warnings), *account.warnings]


def untidy():
    """Each column's first rows would be read differently by themselves."""
    table = shop(3000)
    late = table.id >= 2000
    return table.assign(
        code=[f"{number:05}" for number in 29_999 - 10 * table.id],
        grade=np.where(late, "A", "1"),
        share=np.where(late, "0,25", "40%"),
        balance=np.where(late, "2,50 CR", "7,25 DR"),
        price=np.where(late, "1,5", "1,250"),
        region=np.where(table.id >= 2500, "NORTH", np.where(table.id % 2, "North", "Süd")),
        note=np.where(table.id % 3, 'a "long",\nnote', "NA"),
    ).drop(columns=["spend", "visits"])


TEXT = untidy().to_csv(index=False, sep=";")
FILES = {
    "plain": TEXT.encode(),
    "packed": gzip.compress(TEXT.encode()),
    "utf-16": TEXT.encode("utf-16"),
    "code page": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "title and total": f"Sales by shop\n\n{TEXT}Total;;;;;;\n".encode(),
    "subtotals": "".join(
        f"{rows.to_csv(index=False, header=not group)}{group} Total,{rows.spend.sum()},{rows.visits.sum()},\n"
        for group, rows in shop().groupby(shop().id // 100)
    ).encode(),
    "joined": (TEXT + TEXT).encode(),
    "no names": shop().to_csv(index=False, header=False).encode(),
    "old line ends": shop().to_csv(index=False, lineterminator="\r").encode(),
    "spaces": shop().to_csv(index=False, sep=" ").encode(),
    "stray quotes": shop().to_csv(index=False).replace("trade", '5" nail').encode(),
}


@pytest.mark.parametrize("kind", FILES)
def test_text_is_read_as_if_at_once(kind):
    Path("t.csv").write_bytes(FILES[kind])
    pd.testing.assert_frame_equal(in_parts("t.csv")[0], read("t.csv").table, check_dtype=False)


def test_faults_far_down_are_reported_by_their_line():
    lines = shop().to_csv(index=False).splitlines()
    lines[3001], lines[3501] = "3000,oops,1,trade", "3500,1,1,trade,more"
    Path("t.csv").write_text("\n".join(lines))
    rows, warnings = in_parts("t.csv")
    assert np.flatnonzero(rows.spend.isna()).tolist() == [3000]
    assert "Line 3,502 has 5 cells" in warnings[0] and "'oops' in line 3,002" in warnings[1]


def test_parquet_files_may_differ_in_order_and_width_and_folders_may_name_columns():
    table = shop(3000).astype({"class": "category"})
    parts = {2: table[:1000], 10: table[1000:2000].iloc[:, ::-1], 11: table[2000:].astype({"id": "float32"})}
    for day, part in parts.items():
        Path(f"t/day={day}").mkdir(parents=True)
        part.to_parquet(f"t/day={day}/part.parquet")
    for name in ("_SUCCESS", "README.txt", "plan.docx"):
        Path("t", name).write_text("words")
    rows, warnings = in_parts("t")
    pd.testing.assert_frame_equal(rows, table.assign(day=np.repeat([*parts], 1000)), check_dtype=False)
    assert len(warnings) == 1 and "'plan.docx'." in warnings[0]


def test_a_part_with_no_rows_or_one_row_adds_just_those():
    folder = write_parts(shop(), Path("t"), ".csv")
    shop()[:0].to_csv(folder / "part-4.csv", index=False)
    shop()[:1].to_csv(folder / "part-5.csv", index=False)
    (folder / "part-6.csv").touch()
    assert in_parts(folder)[0].id.tolist() == [*range(4000), 0]


def test_mixed_formats_are_refused_unless_one_is_chosen():
    folder = write_parts(shop(), Path("t"), ".parquet")
    shop().to_csv(folder / "all.csv")
    with pytest.raises(InputError, match=r"part-0\.parquet and all\.csv"):
        in_parts(folder)
    assert len(in_parts(folder, format="parquet")[0]) == 4000


def test_every_row_is_as_likely_to_be_sampled_even_in_blocks_shorter_than_a_step():
    for n_rows in (3, 25):
        counts = np.bincount(np.concatenate([even_rows(n_rows, 0.1, [seed]) for seed in range(4000)]))
        assert len(counts) == n_rows and abs(counts - 400).max() < 70
