"""A failure here would show only as a slow first search, since the server then compiles by itself."""

import os

import pytest

from ldabcd.dashboard.server import warming


@pytest.fixture
def stamp(tmp_path, monkeypatch):
    monkeypatch.setattr(warming, "_stamp", lambda: tmp_path / "filled")
    return tmp_path / "filled"


def test_the_processes_fill_the_cache_and_are_not_started_again(tmp_path, monkeypatch):
    stamp = warming._stamp()
    with monkeypatch.context() as stale:
        stale.setattr(warming, "_is_current", lambda _: False)
        monkeypatch.chdir(tmp_path)
        (tmp_path / "numba.py").write_text("raise SystemExit('a file of the user')")
        compilers = warming._compilers.__wrapped__()
    stamp.unlink(missing_ok=True)
    assert [compiler.communicate()[0].count(b"\n") for compiler in compilers] == [1, 0]
    assert [compiler.returncode for compiler in compilers] == [0, 0]
    assert warming._compilers.__wrapped__() == []


def test_a_newer_engine_is_compiled_again(stamp):
    assert not warming._is_current(stamp)
    stamp.touch()
    assert warming._is_current(stamp)
    os.utime(stamp, (0, 0))
    assert not warming._is_current(stamp)


def test_without_a_cache_or_a_process_the_server_is_left_to_compile(stamp, monkeypatch):
    monkeypatch.setattr("sys.executable", str(stamp.with_name("no python")))
    assert warming._compilers.__wrapped__() == []
    monkeypatch.undo()
    monkeypatch.setattr(warming, "_stamp", lambda: None)
    assert warming._compilers.__wrapped__() == []
