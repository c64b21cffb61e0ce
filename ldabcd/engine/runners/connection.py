"""Finding a Dask client, and naming the cause when its cluster cannot do our work."""

from __future__ import annotations

import socket
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any
from urllib.parse import urlsplit

from ldabcd.errors import InputError

CONNECT_SECONDS = 5
# Dask's messages, and the tasks inside them, are understood only between like versions of these.
_MUST_MATCH = ("python", "dask", "distributed")


def in_dask_task() -> bool:
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_worker()
    except ValueError:
        return False
    return True


@contextmanager
def open_client(scheduler: str | None) -> Iterator[Any]:
    """A client of the named scheduler, else the active client, else None."""
    if in_dask_task():
        # This gives the task's thread back to its worker for as long as it waits.
        with sys.modules["distributed"].worker_client() as client:
            yield client
    elif scheduler is None:
        yield _active_client()
    else:
        with _connect(scheduler) as client:
            yield client


def check_installations(client: Any) -> str:
    """Refuse a cluster with another ldabcd. Returns a sentence on other versions that differ, or ""."""
    found = client.get_versions(packages=["ldabcd"])
    machines = {"the scheduler": found["scheduler"]} | {f"worker {a}": v for a, v in found["workers"].items()}
    ours, differing = version("ldabcd"), []
    for machine, installed in machines.items():
        if "packages" not in installed:  # a worker that is busy or gone
            continue
        if (theirs := installed["packages"].get("ldabcd")) != ours:
            has = f"ldabcd {theirs}" if theirs else "no ldabcd, or an older one"
            raise InputError(
                f"On the Dask cluster, {machine} has {has}. Install ldabcd {ours} on the scheduler and on "
                "every worker, and restart them."
            )
        for package in _MUST_MATCH:
            here, there = (_release(side["packages"].get(package)) for side in (found["client"], installed))
            if here != there:
                differing.append(f"{machine} has {package} {there}, and this machine {here}")
    return f"Versions differ: {differing[0]}. Install the same on all." if differing else ""


def _release(text: str | None) -> str:
    return ".".join(str(text).split(".")[:2])


def _active_client() -> Any:
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].default_client()
    except ValueError:
        return None


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise InputError(
            'Running on a scheduler needs Dask. Install the extra: pip install ".[dask]".'
        ) from error
    # Dask would wait for ever on a port that accepts the connection and then says nothing.
    if (greets := _greets(address)) is False:
        raise InputError(
            f"{address} accepts connections, but no Dask scheduler answered there in {CONNECT_SECONDS} s. "
            "Check that the port is the scheduler's own, usually 8786, and not that of its status page."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", distributed.versions.VersionMismatchWarning)
            return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except Exception as error:  # a greeting between unlike versions can fail in any way
        if greets:
            raise InputError(
                f"{address} answers, but not as a Dask scheduler of this machine's version, "
                f"{distributed.__version__} ({type(error).__name__}: {error}). Install the same versions of "
                "Python and Dask on all machines, and check that the port is the scheduler's own."
            ) from error
        raise InputError(
            f"Cannot reach a Dask scheduler at {address}. Check that it is running and that the address has "
            "the form tcp://HOST:PORT, or leave the scheduler out to run on this machine."
        ) from error


def _greets(address: str) -> bool | None:
    """Whether the port speaks first, as a scheduler does. None if it is closed, or not plain TCP."""
    scheme = sys.modules["dask"].config.get("distributed.comm.default-scheme")
    try:
        place = urlsplit(address if "://" in address else f"{scheme}://{address}")
        if place.scheme != "tcp" or not (place.hostname and place.port):
            return None
        link = socket.create_connection((place.hostname, place.port), CONNECT_SECONDS)
    except (OSError, ValueError, TypeError):
        return None
    with link, suppress(OSError):
        return bool(link.recv(4096))
    return False
