import os
import signal
import subprocess
import sys

import pytest

from ldabcd.run.atomic import replacing

ENDED_WHILE_WRITING = """
import signal, sys
from pathlib import Path
from ldabcd.run.atomic import scratch_beside, write_together

def parts():
    yield b"new"
    signal.raise_signal(int(sys.argv[2]))

folder = Path(sys.argv[1])
with scratch_beside(folder / "out" / "rows.parquet") as scratch:
    (scratch / "rows.parquet").touch()
    write_together({folder / "old.csv": parts()})
"""


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_process_that_is_told_to_end_leaves_no_drafts(tmp_path, name):
    number = signal.Signals[name]
    with replacing(tmp_path / "old.csv") as file:
        file.write(b"old")
    reset = f"import signal; signal.signal({int(number)}, signal.SIG_DFL)"  # nohup would have it ignored
    done = subprocess.run([sys.executable, "-c", reset + ENDED_WHILE_WRITING, tmp_path, str(int(number))])
    assert done.returncode == -number
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"old.csv": b"old"}
