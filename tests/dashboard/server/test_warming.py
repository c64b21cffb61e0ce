"""A failure here would show only as a slow first search, since the server then compiles by itself."""

import os

import pytest

from ldabcd.dashboard.server import warming


@pytest.fixture
def stamp(tmp_path, monkeypatch):
    monkeypatch.setattr(warming, "_stamp", lambda: tmp_path / "filled")
    return tmp_path / "filled"


def test_the_process_fills_the_cache_and_is_not_started_again(tmp_path, monkeypatch):
    stamp = warming._stamp()
    with monkeypatch.context() as stale:
        stale.setattr(warming, "_is_current", lambda _: False)
        monkeypatch.chdir(tmp_path)
        (tmp_path / "numba.py").write_text("raise SystemExit('a file of the user')")
        compiler = warming._compiler.__wrapped__()
    stamp.unlink(missing_ok=True)
    assert compiler.communicate()[0].count(b"\n") == 1
    assert compiler.returncode == 0
    assert warming._compiler.__wrapped__() is None


def test_a_newer_engine_is_compiled_again(stamp):
    assert not warming._is_current(stamp)
    stamp.touch()
    assert warming._is_current(stamp)
    os.utime(stamp, (0, 0))
    assert not warming._is_current(stamp)


def test_without_a_cache_or_a_process_the_server_is_left_to_compile(stamp, monkeypatch):
    monkeypatch.setattr("sys.executable", str(stamp.with_name("no python")))
    assert warming._compiler.__wrapped__() is None
    monkeypatch.undo()
    monkeypatch.setattr(warming, "_stamp", lambda: None)
    assert warming._compiler.__wrapped__() is None
