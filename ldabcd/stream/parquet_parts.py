"""A Parquet file in parts of whole row groups."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ldabcd.data import limits
from ldabcd.data.reading.formats.parquet import nominal_columns, open_parquet
from ldabcd.stream.part import Block, File
from ldabcd.stream.survey import Survey

_BLOCK_CELLS = 2_000_000
_BLOCK_BYTES = 32 * 1024**2
# Without a buffer, Arrow loads a whole row group, and a file may have only one.
_BUFFER = 256 * 1024


@dataclass(frozen=True)
class ParquetPart:
    file: File
    groups: range
    first_row: int
    n_rows: int
    n_bytes: int

    def blocks(self) -> Iterator[Block]:
        with (
            self.file.reading(),
            open_parquet(
                self.file.path, buffer_size=_BUFFER, pre_buffer=False, page_checksum_verification=True
            ) as source,
        ):
            most = min(
                _BLOCK_CELLS // source.metadata.num_columns, _BLOCK_BYTES * self.n_rows // self.n_bytes
            )
            first = self.first_row
            for batch in source.iter_batches(max(1, most), list(self.groups), use_threads=False):
                numbers = np.arange(first, first + len(batch))
                first += len(batch)
                if len(batch):
                    yield Block(self.file, pa.Table.from_batches([batch]), numbers, "row")
            if first != self.first_row + self.n_rows:
                raise ValueError("it has fewer rows than it declares")


def survey_parquet(file: File) -> Survey:
    with file.reading(), open_parquet(file.path) as source:
        metadata = source.metadata
        limits.check_shape(0, metadata.num_columns)
        parts, start, first_row, rows, size = [], 0, 1, 0, 1
        for end in range(1, metadata.num_row_groups + 1):
            group = metadata.row_group(end - 1)
            rows, size = rows + group.num_rows, size + group.total_byte_size
            if rows and (rows * metadata.num_columns >= _BLOCK_CELLS or end == metadata.num_row_groups):
                parts.append(ParquetPart(file, range(start, end), first_row, rows, size))
                start, first_row, rows, size = end, first_row + rows, 0, 1
        return Survey(file, source.schema_arrow.remove_metadata(), parts, nominal=nominal_columns(metadata))
