"""Folders that a log governs. They keep the files of deleted and changed rows beside the live ones."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.parquet as pq

from ldabcd.errors import InputError

_DELTA_LOG = "_delta_log"
_OTHER_LOGS = {".hoodie": "Hudi", "metadata/*.metadata.json": "Iceberg"}
_EXPORT = "Export the table to Parquet or CSV with the program that wrote it."


def live_files(root: Path, paths: Sequence[Path]) -> list[Path]:
    """Of the files under `root`, those that no log has retired. The log may lie above `root`, or below."""
    dead = set()
    places = {path: path.parent.resolve() / path.name for path in paths}
    for folder in sorted({folder for place in places.values() for folder in place.parents}):
        for pattern, name in _OTHER_LOGS.items():
            if any(folder.glob(pattern)):
                raise InputError(
                    f"{folder} is a table of {name}, whose files include deleted rows. {_EXPORT}"
                )
        if (folder / _DELTA_LOG).is_dir():
            live = _delta_files(folder)
            if lost := sorted(p for p in live if p.is_relative_to(root.resolve()) and not p.exists()):
                raise InputError(f"The Delta Lake table lacks its file {lost[0]}. Copy the folder again.")
            dead |= {path for path, p in places.items() if p.is_relative_to(folder) and p not in live}
    return [path for path in paths if path not in dead]


def _delta_files(table: Path) -> set[Path]:
    """Replays the log, as the Delta Transaction Log Protocol describes."""
    live: dict[str, Any] = {}
    try:
        for actions in _versions(table / _DELTA_LOG):
            # A version may remove a file and add it again, in either order.
            for action in actions:
                live.pop(unquote((action.get("remove") or {}).get("path", "")), None)
            for action in actions:
                settings = dict((action.get("metaData") or {}).get("configuration") or {})
                if action.get("sidecar") or settings.get("delta.columnMapping.mode", "none") != "none":
                    raise ValueError("it has mapped columns or sidecar files")
                if added := action.get("add"):
                    live[unquote(added["path"])] = added
        if any(added.get("deletionVector") for added in live.values()):
            raise ValueError("it marks deleted rows in deletion vectors")
        if any(re.match(r"\w+:/|/|\.\./", path) for path in live):
            raise ValueError("its files lie elsewhere")
    except (OSError, ValueError, KeyError, TypeError, AttributeError, pa.ArrowException) as error:
        raise InputError(f"The Delta Lake table {table} cannot be read: {error}. {_EXPORT}") from error
    return {table / path for path in live}


def _versions(log: Path) -> Iterator[list[dict[str, Any]]]:
    """The actions of each version. A checkpoint stands for those before it, which may be gone."""
    commits = {int(path.stem): path for path in log.glob("*.json") if path.stem.isdigit()}
    start = 0
    if 0 not in commits and (parts := sorted(log.glob("*.checkpoint*.parquet"))):
        last = parts[-1].name.partition(".")[0]
        yield [row for part in parts if part.name.startswith(last) for row in pq.read_table(part).to_pylist()]
        start = int(last) + 1
    for version in range(start, max(commits, default=start - 1 if start else 0) + 1):
        if version not in commits:
            raise ValueError(f"its log lacks version {version}")
        yield [json.loads(line) for line in commits[version].read_bytes().splitlines() if line.strip()]
