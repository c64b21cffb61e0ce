"""``ldabcd [FILE]``: start Streamlit on the dashboard, with settings that hold in any folder."""

from __future__ import annotations

import errno
import ipaddress
import os
import runpy
import socket
import sys
import threading
import time
import webbrowser
from argparse import Namespace
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import TextIO

from ldabcd.cli import terminal
from ldabcd.cli.arguments import COMMANDS
from ldabcd.errors import InputError

_DEFAULT_PORTS = range(8501, 8601)
_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "::1")
_ALLOWED_HOSTS = "STREAMLIT_SERVER_ALLOWED_HOSTS"


def main(arguments: Namespace) -> int:
    os.environ.pop("LDABCD_OPEN", None)
    if arguments.file is not None:
        os.environ["LDABCD_OPEN"] = str(_existing(arguments.file))
    host = arguments.host.strip("[]")
    port, address = _free_port(host, arguments.port)
    if not address.is_loopback:
        terminal.warn(f"Anyone who can reach {host} can use the dashboard; it has no login.")
    reachable = ("::1" if address.version == 6 else "127.0.0.1") if address.is_unspecified else host
    announcement = (reachable, port, not arguments.no_browser, sys.stdout)
    threading.Thread(target=_announce, args=announcement, daemon=True).start()
    sys.argv = ["streamlit", "run", str(app_path()), *streamlit_flags(host, port, address.is_unspecified)]
    # Streamlit prints a line as it stops, and cannot stop if that meets a closed pipe.
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        runpy.run_module("streamlit", run_name="__main__")
    return terminal.DONE


def app_path() -> Path:
    """app.py lies inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    installed = package / "app.py"
    return installed if installed.is_file() else package.parent / "app.py"


def streamlit_flags(host: str, port: int, on_every_address: bool) -> list[str]:
    """Flags outrank every config.toml and environment variable."""
    # A web page could otherwise point a name of its own at this machine, and read the open table.
    names = ["*"] if on_every_address else [*_LOOPBACK_NAMES, host]
    names = [*names, *os.environ[_ALLOWED_HOSTS].split()] if os.environ.get(_ALLOWED_HOSTS) else names
    return [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.baseUrlPath=",
        "--server.headless=true",  # the browser is opened here, once the server answers
        "--server.showEmailPrompt=false",
        "--browser.gatherUsageStats=false",
        "--logger.hideWelcomeMessage=true",  # it would ask a web service for this machine's public address
        "--logger.level=warning",
        *(f"--server.allowedHosts={name}" for name in dict.fromkeys(names)),
    ]


def _existing(file: str) -> Path:
    path = Path(file).expanduser().absolute()
    if path.is_dir():
        raise InputError(f"{file} is a folder. Name a table or a saved run in it.")
    if not path.is_file():
        raise InputError(f"There is no file {file}. Check its path, or use a command: {', '.join(COMMANDS)}.")
    return path


def _free_port(host: str, wanted: int | None) -> tuple[int, ipaddress.IPv4Address | ipaddress.IPv6Address]:
    """A port that can be listened on, and the address that the host stands for."""
    if wanted is not None and not 1 <= wanted <= 65_535:
        raise InputError(f"--port must be from 1 to 65535; got {wanted}.")
    if not host:
        raise InputError("--host is empty. Give an address, or leave it out.")
    for port in _DEFAULT_PORTS if wanted is None else [wanted]:
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with socket.create_server((host, port), family=family) as probe:
                return port, ipaddress.ip_address(probe.getsockname()[0])
        except (OSError, TypeError, UnicodeError) as error:
            code = getattr(error, "errno", None)
            if code == errno.EACCES:
                raise InputError(
                    f"There is no permission to use port {port}. Choose another --port."
                ) from None
            if code != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {host}. Give --host an address of this machine, or leave it out."
                ) from None
    raise InputError(
        f"Port {port} is in use, perhaps by another dashboard. Stop that program, or choose another --port."
    )


def _announce(host: str, port: int, with_browser: bool, output: TextIO) -> None:
    while True:
        try:
            socket.create_connection((host, port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    with suppress(BrokenPipeError):
        print(f"The dashboard is at {url}\nPress Ctrl-C to stop it.", file=output, flush=True)
    # Without a screen, webbrowser would start a text browser in this terminal.
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"} & set(os.environ)
    if with_browser and has_screen:
        webbrowser.open(url)
