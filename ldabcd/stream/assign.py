"""The pass over a table in parts that assigns every row, and writes the rows with their clusters."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np
import pyarrow as pa

from ldabcd.data.reading.account import Account
from ldabcd.data.reading.threads import threaded
from ldabcd.engine.runners.blas import one_blas_thread
from ldabcd.errors import InputError
from ldabcd.export.labelled import cluster_columns
from ldabcd.export.row_files import read_batches, write_rows
from ldabcd.model.scoring.extent import Outside
from ldabcd.run.make import model_of
from ldabcd.run.record import Run, Whole
from ldabcd.stream.assigner import Assigner
from ldabcd.stream.part import Block, Part
from ldabcd.stream.sample import BlockReader, Sample
from ldabcd.stream.table import Advance, PartedTable


@dataclass
class Assignment:
    """Counts of the rows so far. ``packed`` has, if asked for, each block's memberships as bits."""

    whole: Whole
    outside: Outside | None = None
    warnings: list[str] = field(default_factory=list)
    packed: list[np.ndarray] = field(default_factory=list)

    def add(self, more: Assignment) -> None:
        self.whole += more.whole
        if more.outside:
            self.outside = self.outside + more.outside if self.outside else more.outside
        self.warnings += more.warnings
        self.packed += more.packed

    def memberships(self) -> Iterator[np.ndarray]:
        for bits in self.packed:
            yield np.unpackbits(bits, axis=1, count=len(self.whole.sizes)).view(bool)


@dataclass(frozen=True)
class _Labeller:
    reader: BlockReader
    assigner: Assigner
    names: Sequence[str]
    with_rows: bool
    with_memberships: bool
    as_text: Collection[str]

    def nothing(self) -> Assignment:
        return Assignment(Whole.of(np.zeros((0, len(self.names)), bool)))

    def label(self, block: Block) -> tuple[Assignment, pa.Table | None]:
        account = Account()
        table = self.reader.read(block, account)
        space, scorer = self.assigner.space(table, block.place), self.assigner.scorer
        with one_blas_thread:
            scores = scorer.score(space) if self.with_rows else None
            memberships = scores.memberships if scores else scorer.memberships(space)
        warnings = [f"{block.place}: {text}" for text in (*block.warnings, *account.warnings)]
        packed = [np.packbits(memberships, axis=1)] if self.with_memberships else []
        rows = None
        if scores:
            rows = self.reader.to_write(block, table, self.as_text)
            for name, column in cluster_columns(rows.column_names, scores, self.names).items():
                rows = rows.append_column(name, column)
        return Assignment(Whole.of(memberships), scorer.outside(space), warnings, packed), rows


def assign_parts(
    table: PartedTable,
    sample: Sample,
    run: Run,
    advance: Advance,
    out: Path | IO[bytes] | None = None,
    with_memberships: bool = False,
    as_text: Collection[str] = (),
) -> Assignment:
    """``out`` is a stream for CSV, or a .csv or .parquet file in a scratch folder that workers can reach.

    The columns ``as_text`` are written as they stand in the file.
    """
    run.preparation.columns_by_name(sample.reading.table)
    labeller = _Labeller(
        sample.reader, Assigner.of(model_of(run)), run.names, bool(out), with_memberships, as_text
    )
    total = labeller.nothing()

    def count(more: Assignment) -> None:
        total.add(more)
        advance(total.whole.n_rows / sample.n_rows)

    if table.dask and (out is None or isinstance(out, Path)):
        pieces = [out and out.with_name(f"{number}.piece.parquet") for number in range(len(table.parts))]
        for more in table.dask.each(map(partial(partial, _label_part, labeller), table.parts, pieces)):
            count(more)
        if out:
            table.dask([partial(_join, [piece for piece in pieces if piece], out)])
    else:

        def labelled() -> Iterator[pa.Table]:
            for more, rows in threaded(labeller.label, (b for part in table.parts for b in part.blocks())):
                count(more)
                yield rows

        with closing(labelled()) as tables:  # type: ignore[type-var]
            _write_or_drop(tables, out)
    if total.whole.n_rows != sample.n_rows:
        raise InputError("The files changed while they were being read. Run again once they are complete.")
    return total


def _label_part(labeller: _Labeller, part: Part, piece: Path | None) -> Assignment:
    if piece and not piece.parent.is_dir():
        raise InputError(
            f"The Dask workers cannot see {piece.parent.parent}. Write to a folder that they share."
        )
    total = labeller.nothing()

    def labelled() -> Iterator[pa.Table]:
        for more, rows in map(labeller.label, part.blocks()):
            total.add(more)
            yield rows

    _write_or_drop(labelled(), piece)
    return total


def _write_or_drop(tables: Iterator[pa.Table], out: Path | IO[bytes] | None) -> None:
    if out:
        write_rows(tables, out)
    for _ in tables:
        pass


def _join(pieces: Sequence[Path], out: Path) -> None:
    write_rows((table for piece in pieces if piece.stat().st_size for table in read_batches(piece)), out)
