"""What calamine does not tell of a worksheet, found by a look at the file before it is loaded.

calamine lays a sheet out as a full rectangle, with its own copy of the text in each cell, so a small file can
ask for gigabytes. It also drops number formats, errors, and most formats' merged cells.
"""

from __future__ import annotations

import posixpath
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

from ldabcd.data import limits
from ldabcd.data.reading.grid import Merge
from ldabcd.errors import InputError


@dataclass
class Survey:
    """Lines count from 1, and columns from 0."""

    name: str
    # How far the cells with a value reach, and how many they are.
    last_line: int = 0
    width: int = 0
    cells: int = 0
    text_bytes: int = 0
    merges: list[Merge] = field(default_factory=list)
    # By line and column: an error's text, or the digits that a code such as 02134 is padded to.
    shown: dict[int, dict[int, str | int]] = field(default_factory=dict)
    has_unsaved_formulas: bool = False

    def reach(self, line: int, column: int, cells: int = 1) -> None:
        self.last_line, self.width = max(self.last_line, line), max(self.width, column + 1)
        self.cells += cells

    def check(self) -> None:
        try:
            limits.check_shape(self.last_line, self.width, cell_limit=limits.MAX_SHEET_CELLS)
        except InputError as error:
            raise InputError(
                f"The sheet {self.name!r} has values as far as row {self.last_line:,} and column "
                f"{self.width:,}; delete any that lie far from the table. {error}"
            ) from None
        limits.check_bytes(self.text_bytes, unpacked=True)


def part_name(archive: zipfile.ZipFile, wanted: str) -> str | None:
    """The archive's own spelling of a part's name, in which case does not count."""
    return next((n for n in archive.namelist() if n.lower() == wanted.lower()), None)


def related_parts(archive: zipfile.ZipFile, part: str) -> dict[str, str]:
    """The parts that an Office part refers to, by their identifiers and by their kinds, such as "styles"."""
    folder, name = posixpath.split(part)
    listing = part_name(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    found = {}
    for link in ElementTree.fromstring(archive.read(listing)) if listing else ():
        target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
        if path := part_name(archive, target) or part_name(
            archive, posixpath.normpath(link.get("Target", ""))
        ):
            found[link.get("Id", "")] = found[posixpath.basename(link.get("Type", ""))] = path
    return found
