"""The exported workbook in a spreadsheet program, where LibreOffice is installed."""

import csv
import shutil
import subprocess

import pandas as pd
import pytest

from ldabcd.export.files import workbook_bytes
from tests.planted import planted_run

# Each sheet as a CSV file in UTF-8, with its cells as they are shown.
AS_SHOWN = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true,false,false,-1"


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_libreoffice_shows_the_workbook_as_it_was_meant(tmp_path):
    texts = ["=1+1", "007", "<r>a & b</r>", "two\nlines é😀", "_x0041_", " spaced "]
    table = pd.DataFrame(
        {
            "x": [0.5, -1.25, 2, 30, 31, 32.5],
            "=text": texts,
            "id": 2**60 + 1,
            "day": pd.Timestamp("2024-02-29"),
            "span": pd.Timedelta(hours=36),
        }
    )
    (tmp_path / "results.xlsx").write_bytes(workbook_bytes(planted_run(table, table.x < 10, features=["x"])))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", AS_SHOWN, "results.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert {"Clusters", "Rows", "Profile"} <= {
        path.stem.removeprefix("results-") for path in tmp_path.iterdir()
    }
    with (tmp_path / "results-Rows.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["=text"] for row in rows] == texts
    assert [float(row["x"]) for row in rows] == table.x.tolist()
    assert [rows[0][name] for name in ("id", "day", "span")] == [str(2**60 + 1), "2024-02-29", "36:00:00"]
    assert [row["cluster"] for row in rows] == 3 * ["Cluster 1"] + 3 * [""]
