from dataclasses import dataclass

import pytest

from ldabcd.cli import main
from ldabcd.run.saved.file import write_run
from tests.planted import blobs, blobs_run


@dataclass
class Outcome:
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The working folder, with a table and a saved run of it."""
    monkeypatch.chdir(tmp_path)
    blobs().to_csv("blobs.csv", index=False)
    write_run("blobs.ldabcd", blobs_run(label="kind", weak=[blobs().index >= 100]))
    return tmp_path


@pytest.fixture
def ldabcd(capsys):
    """Runs the command in this process."""

    def call(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capsys.readouterr())

    return call
