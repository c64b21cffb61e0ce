"""A whole run to and from one file."""

from __future__ import annotations

import io
import zipfile
from dataclasses import asdict, replace
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import IO, Any, get_args

from ldabcd.data.cells import Kind
from ldabcd.data.columns.choice import is_type
from ldabcd.data.roles import ColumnRole, Role
from ldabcd.errors import InputError
from ldabcd.model.scoring.scorer import Scorer
from ldabcd.parameters import DEFAULTS, PARAMETERS
from ldabcd.run.atomic import replacing
from ldabcd.run.record import Run, Source, Whole
from ldabcd.run.saved.archive import MANIFEST, Damaged, Reader, Writer, require
from ldabcd.run.saved.cells import restore_cell, store_cell
from ldabcd.run.saved.preparation import restore_preparation, store_preparation
from ldabcd.run.saved.result import ResultRestorer, store_result
from ldabcd.run.saved.table import restore_table, store_table

SUFFIX = ".ldabcd"
FORMAT = "ldabcd-run"
# Each version adds keys and changes none, so one reader serves them all.
VERSION = 3
# Raise it when the guided search changes its answers, so that older runs stop offering code to repeat them.
_SEARCH_REVISION = 11


def write_run(path: str | PathLike[str], run: Run) -> None:
    with replacing(path) as file:
        _write(file, run)


def run_bytes(run: Run) -> bytes:
    buffer = io.BytesIO()
    _write(buffer, run)
    return buffer.getvalue()


def is_saved_run(name: str, source: Path | bytes) -> bool:
    """By its suffix or, since browsers and mail programs rename files, by what it holds."""
    if SUFFIX in Path(name.lower()).suffix:
        return True
    try:
        with zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source) as archive:
            return f'"{FORMAT}"'.encode() in archive.open(MANIFEST).read(100)
    except Exception:  # anything else is for the reader of tables to judge
        return False


def read_run(source: str | PathLike[str] | bytes) -> Run:
    """The run in a file, given by its path or its content."""
    if isinstance(source, bytes):
        return _read(io.BytesIO(source), "The file")
    try:
        with Path(source).expanduser().open("rb") as file:
            return _read(file, str(source))
    except OSError as error:
        raise InputError(
            f"Cannot open {source}: {error.strerror}. Check the path of the saved run."
        ) from error


def _write(file: IO[bytes], run: Run) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        out = Writer(archive)
        out.finish(
            {
                "format": FORMAT,
                "version": VERSION,
                "written_by": version("ldabcd"),
                "source": {
                    "name": run.source.name,
                    "is_sample": run.source.is_sample,
                    "read_options": {name: store_cell(v) for name, v in run.source.read_options.items()},
                    **({"in_parts": True} if run.source.in_parts else {}),
                    **({"parsing": run.source.parsing} if run.source.parsing else {}),
                    "one_row_per": run.source.one_row_per,
                },
                "parameters": run.plain_parameters,
                "earlier_search": run.earlier_search,
                "search_revision": _SEARCH_REVISION,
                "names": list(run.names),
                "kept_names": run.kept_names,
                "roles": [_store_role(column) for column in run.roles],
                "table": store_table(run.table, out),
                "preparation": store_preparation(run.preparation),
                "result": store_result(run.result, out),
                "scoring": {name: out.array(values) for name, values in run.scorer.arrays().items()},
                **({"whole": asdict(run.whole)} if run.whole else {}),
                **({} if run.sample_weight is None else {"sample_weight": out.array(run.sample_weight)}),
            }
        )


def _read(file: IO[bytes], called: str) -> Run:
    foreign = InputError(
        f"{called} is not a saved ldabcd run. Choose a {SUFFIX} file that was written by the dashboard, "
        "by ldabcd run --save or by save_run."
    )
    if file.read(2) != b"PK":
        raise foreign
    try:
        with zipfile.ZipFile(file) as archive:
            if MANIFEST not in archive.namelist():
                raise foreign
            parts = Reader(archive)
            manifest = parts.json(MANIFEST)
            if manifest.get("format") != FORMAT:
                raise foreign
            require(type(manifest["version"]) is int and manifest["version"] >= 1, "it has no valid version")
            if manifest["version"] > VERSION:
                raise InputError(
                    f"{called} was saved by a newer ldabcd, in format version {manifest['version']}; this "
                    f"one reads up to version {VERSION}. Upgrade ldabcd to open it."
                )
            return _restore(manifest, parts)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a broken file can fail in zipfile, zlib, json, NumPy or pandas, in any way
        cause = str(error) if isinstance(error, Damaged) else "it is incomplete or was altered"
        raise InputError(f"{called} is damaged: {cause}. Copy it again, or save the run anew.") from error


def _restore(manifest: dict[str, Any], parts: Reader) -> Run:
    table = restore_table(manifest["table"], parts)
    preparation = restore_preparation(manifest["preparation"])
    require(len(preparation.columns) == table.shape[1], "its columns do not match its table")
    result = ResultRestorer(parts, preparation, len(table)).result(manifest["result"])
    roles = tuple(
        _restore_role(name, stored)
        for name, stored in zip(preparation.columns, manifest["roles"], strict=True)
    )
    require(all(r.role in get_args(Role) and r.kind in get_args(Kind) for r in roles), "a role is unknown")
    names = [str(name) for name in manifest["names"]]
    require(len(names) == len(result.clusters), "its names do not match its clusters")
    source = Source(
        name=str(manifest["source"]["name"]),
        is_sample=bool(manifest["source"]["is_sample"]),
        read_options={name: restore_cell(v) for name, v in manifest["source"]["read_options"].items()},
        in_parts=bool(manifest["source"].get("in_parts")),
        parsing=str(manifest["source"].get("parsing", "")),
        one_row_per=(key := manifest["source"].get("one_row_per")) and str(key),
    )
    parameters = _restore_parameters(manifest["parameters"])
    whole = _restore_whole(manifest["whole"], len(names), len(table)) if "whole" in manifest else None
    weights = parts.array(manifest["sample_weight"], float) if "sample_weight" in manifest else None
    require(weights is None or weights.shape == (len(table),), "its weights do not match its rows")
    kept_names = {str(key): str(name) for key, name in manifest.get("kept_names", {}).items()}
    run = Run(table, roles, source, parameters, preparation, result, names, whole, weights, kept_names)
    run.earlier_search = bool(
        manifest.get("search_revision") != _SEARCH_REVISION or manifest.get("earlier_search")
    )
    require(run.has_rows or (whole and "scoring" in manifest), "it has no rows")
    run.kept_scorer = _restore_scorer(manifest.get("scoring"), parts, run)
    return run


def _restore_scorer(stored: dict[str, str] | None, parts: Reader, run: Run) -> Scorer:
    leftover = run.parameters["assign_leftover"]
    if stored is None:
        return Scorer.of(run.space, run.result, leftover, older=True)
    arrays = {name: parts.array(part, float) for name, part in stored.items()}
    scorer = Scorer.restored(arrays, run.result, leftover, len(run.preparation.owner))
    return scorer if run.has_rows else replace(scorer, n_fitted=run.n_rows)


def _restore_whole(stored: dict[str, Any], n_clusters: int, n_sampled: int) -> Whole:
    whole = Whole(int(stored["n_rows"]), tuple(map(int, stored["sizes"])), int(stored["n_unassigned"]))
    fits = all(0 <= count <= whole.n_rows for count in (*whole.sizes, whole.n_unassigned, n_sampled))
    require(fits and len(whole.sizes) == n_clusters, "its counts do not match its clusters")
    return whole


def _store_role(column: ColumnRole) -> dict[str, Any]:
    optional = {"order": column.order, "chosen_type": column.chosen_type}
    stored = {"role": column.role, "reason": column.reason, "kind": column.kind}
    return stored | {key: value for key, value in optional.items() if value}


def _restore_role(name: str, stored: dict[str, Any]) -> ColumnRole:
    chosen = stored.get("chosen_type")
    require(chosen is None or is_type(chosen), "a column's type is unknown")
    return ColumnRole(
        name=name,
        role=stored["role"],
        reason=str(stored["reason"]),
        kind=stored["kind"],
        order=tuple(map(str, stored.get("order", ()))),
        chosen_type=tuple(map(str, chosen)) if isinstance(chosen, list) else chosen,
    )


def _restore_parameters(stored: dict[str, Any]) -> dict[str, Any]:
    """A parameter that is newer than the file takes its default."""
    parameters = {name: stored.get(name, default) for name, default in DEFAULTS.items()}
    for name, value in parameters.items():
        try:
            PARAMETERS[name].check(value)
        except InputError as error:
            raise Damaged(f"its setting {name} is not valid") from error
    return parameters
