"""What only a real process shows: imports, pipes, encodings, terminals and the server."""

import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from ldabcd.cli.arguments import COMMANDS
from ldabcd.cli.dashboard import app_path

LDABCD = [sys.executable, "-m", "ldabcd"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes, terminals and signals")


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help_imports_nothing_heavy_and_suits_an_ascii_terminal(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ldabcd", *command.split(), "--help"],
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
        capture_output=True,
        encoding="ascii",
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.stdout.startswith("usage: ldabcd")
    assert "ldabcd.cli.arguments" in imported
    assert not imported & {"numpy", "pandas", "sklearn", "streamlit"}


def test_results_are_spelt_out_on_an_ascii_terminal():
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"x >= 10" in subprocess.check_output([*LDABCD, "show", "blobs.ldabcd"], env=ascii_only)


@posix_only
def test_a_closed_pipe_is_quiet_and_loses_no_file(folder):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*LDABCD, "show", "blobs.ldabcd", "--out", "out"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, b"")
    assert (folder / "out/report.html").exists()


@posix_only
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_ends_the_search():
    import pty
    import termios

    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    endless = ["--search", "uniform", "--tau-stop", "100000", "--max-pcs", "1000000"]
    with subprocess.Popen([*LDABCD, "run", "iris", *endless], stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        while b"PCs tried" not in shown:
            shown += os.read(ours, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # how Linux says that the other end has closed
            while chunk := os.read(ours, 4096):
                shown += chunk
    os.close(ours)
    assert process.returncode == 130
    assert b"Searching" in shown
    assert b"stopped" in shown
    assert b"Traceback" not in shown


def test_a_busy_port_gets_a_message(ldabcd):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = ldabcd("--port", str(taken.getsockname()[1]))
    assert outcome.status == 1
    assert "is in use" in outcome.err


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def open_session(port, name):
    # The name goes into the Host header only; the connection is always to our own server.
    loopback = socket.create_connection(("127.0.0.1", port))
    with loopback, connect(f"ws://{name}:{port}/_stcore/stream", sock=loopback):
        pass


def test_streamlit_run_answers_to_this_machines_names_only():
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        app_path(),
        f"--server.port={port}",
        "--server.headless=true",
    ]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any(f":{port}" in line for line in server.stdout)
            for name in ("localhost", "127.0.0.1"):
                open_session(port, name)
            with pytest.raises(InvalidStatus, match="403"):
                open_session(port, "rebound.invalid")
        finally:
            server.kill()


@posix_only
def test_the_dashboard_answers_to_this_machines_names_only_whatever_the_folder_says(folder):
    (folder / ".streamlit").mkdir()
    (folder / ".streamlit/config.toml").write_text('[server]\nallowedHosts = ["*"]\nbaseUrlPath = "other"\n')
    port = free_port()
    command = [*LDABCD, "blobs.csv", "--port", str(port), "--no-browser"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout.readline() == f"The dashboard is at http://127.0.0.1:{port}\n"
            open_session(port, "localhost")
            with pytest.raises(InvalidStatus, match="403"):
                open_session(port, "rebound.invalid")
        finally:
            server.stdout.close()  # as when Ctrl-C also ends a `| tee`
            server.send_signal(signal.SIGINT)
            with suppress(subprocess.TimeoutExpired):
                server.wait(60)
            server.kill()
    assert server.returncode == 0


def test_a_plain_run_loads_neither_figures_nor_the_estimator():
    command = [sys.executable, "-X", "importtime", "-m", "ldabcd", "run", "blobs.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "ldabcd.model.fitted" in imported
    assert not imported & {"plotly", "jinja2", "streamlit", "dask", "sklearn"}
    assert not imported & {"ldabcd.estimator", "ldabcd.stream"}
