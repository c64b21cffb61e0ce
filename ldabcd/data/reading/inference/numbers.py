"""Numbers as people write them: either decimal mark, thousands, currency, percent, accountants' minus."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.cells import WITH_UNIT
from ldabcd.data.reading.grid import Texts, flags, may_hold

_SYMBOLS = "$€£¥₹₩₽₺₪₫₱₦฿¢￥"
_CURRENCY = (
    rf"(?:(?:US|AU?|CA?|NZ|HK|MX|NT|R|S)?[{_SYMBOLS}]"
    r"|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|BRL|Rs\.?|kr\.?|Fr\.|zł|Kč|円|元)"
)
_SAME = {
    "−": "-",
    "–": "-",
    "‐": "-",
    "‑": "-",
    "－": "-",
    "＋": "+",
    "．": ".",
    "，": ",",
    "％": "%",
    "’": "'",
}
_SAME |= {"\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u200b": "", "\u200e": "", "\u200f": "", "٫": "."}
_SAME |= {chr(zero + digit): str(digit) for zero in (0xFF10, 0x660, 0x6F0, 0x966) for digit in range(10)}
_TO_ASCII = str.maketrans(_SAME)
# As the Accounting format of spreadsheets writes it.
_ZERO = rf"^(?:{_CURRENCY} *[-–—−]|[-–—−] *{_CURRENCY})$"
# Applied in order. Each is a pattern and its replacement, in the syntax that Python and Arrow share.
_UNDRESS = (
    (r"^'", ""),
    (_ZERO, "0"),
    (r"(\d) ?\*+$", r"\1"),
    (rf"^([-+(]?) ?{_CURRENCY} *", r"\1"),
    (rf" ?(?:{_CURRENCY}|%|‰)(\)|-)?$", r"\1"),
    (r"^\( ?([\d.,' ]*\d) ?\)$", r"-\1"),
    (r"[.,]--?$", ""),
    (r"^([\d.,' ]*\d) ?-$", r"-\1"),
    (r"^([-+]) ", r"\1"),
    (r"(\.\d+)[dD]([-+]\d+)$", r"\1e\2"),
)
_UNDRESS_ONE = [(re.compile(pattern), replacement) for pattern, replacement in _UNDRESS]
_SAMPLE_SIZE = 500


def _pattern(decimal: str, thousands: str | None = None) -> str:
    marks = ("," if decimal == "." else ".") + " '" if thousands is None else thousands
    wholes = [r"\d+"] + [rf"[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+" for mark in marks]
    if "," in marks:
        wholes.append(r"[1-9]\d?(?:,\d\d)+,\d{3}")  # lakhs and crores
    return rf"^[-+]?(?:(?:{'|'.join(wholes)})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?$"


_EITHER = re.compile(f"{_pattern('.')}|{_pattern(',')}|{_ZERO}", re.ASCII)


def looks_numeric(cell: str) -> bool:
    """Whether one cell is a number in some convention."""
    if _EITHER.match(cell):
        return True
    if len(cell) > 40 or not any(map(str.isdigit, cell)):
        return False
    cell = cell.translate(_TO_ASCII)
    for pattern, replacement in _UNDRESS_ONE:
        cell = pattern.sub(replacement, cell)
    return _EITHER.match(cell) is not None


def spread(texts: Texts) -> Texts:
    """A sample from along the whole column."""
    if len(texts) <= _SAMPLE_SIZE:
        return texts
    # Slices, since taking from a chunked column would first copy all of it.
    starts = np.linspace(0, len(texts) - _SAMPLE_SIZE // 10, 10).astype(int)
    slices = [texts.slice(start, _SAMPLE_SIZE // 10) for start in starts]
    return pa.concat_arrays([chunk for part in slices for chunk in getattr(part, "chunks", [part])])


def shared_unit(texts: Texts, least: int = 2) -> str:
    """The unit, such as " kg", that ends every one of at `least` so many cells, or ""."""
    found = WITH_UNIT.fullmatch(texts[0].as_py()) if len(texts) >= least else None
    return found[1] if found and pc.all(pc.ends_with(texts, found[1])).as_py() else ""


def currencies(texts: Texts) -> list[str]:
    """The currencies that a sample of the cells is in."""
    return sorted(set(re.findall(_CURRENCY, "\n".join(spread(texts).to_pylist()))))


def undress(texts: Texts) -> Texts:
    """The cells with signs brought to the front, and without currency and percent signs."""
    if not pc.any(pc.match_substring_regex(texts, r"[^0-9.,eE-]|-$")).as_py():
        return texts
    if not pc.all(pc.string_is_ascii(texts)).as_py():
        texts = pa.array([cell.translate(_TO_ASCII) for cell in texts.to_pylist()], pa.string())
    for pattern, replacement in _UNDRESS:
        texts = pc.replace_substring_regex(texts, pattern, replacement)
    return texts


@dataclass(frozen=True)
class Marks:
    """What a column's cells say about its decimal mark."""

    point: int = 0
    comma: int = 0
    # A cell such as 1,234 that reads both ways, and whether it stands among bare numbers such as 950.
    doubtful: str | None = None
    among_hundreds: bool = False

    @property
    def decimal(self) -> str | None:
        return None if not (self.point or self.comma) else "." if self.point >= self.comma else ","


def weigh_marks(texts: Texts) -> Marks:
    """Count the cells that make sense with only one of the decimal marks."""
    marks = _weigh(spread(texts))
    if marks.decimal or len(texts) <= _SAMPLE_SIZE:
        return marks
    return _weigh(texts) if may_hold(texts, b".,") else marks


def _weigh(texts: Texts) -> Marks:
    bare = undress(texts)
    point, comma = (flags(pc.match_substring_regex(bare, _pattern(mark))) for mark in ".,")
    counts = int((point & ~comma).sum()), int((comma & ~point).sum())
    doubtful = np.flatnonzero(point & comma & flags(pc.match_substring_regex(bare, "[.,]")))
    if not len(doubtful):
        return Marks(*counts)
    hundreds = pc.any(pc.match_substring_regex(bare, r"^-?[1-9]\d\d?\d?$")).as_py()
    return Marks(*counts, bare[int(doubtful[0])].as_py(), bool(hundreds))


def parse_plain(texts: Texts, decimal: str = ".") -> np.ndarray | None:
    """The quick way, for cells that are all plain numbers; otherwise None."""
    if decimal == ",":
        if pc.any(pc.match_substring(texts, ".")).as_py():
            return None
        texts = pc.replace_substring(texts, ",", ".")
    try:
        # Arrow is slow to fail on a long column of words, so ask about a few cells first.
        pc.cast(spread(texts), pa.float64())
        values = pc.cast(texts, pa.float64())
        # One copy, which can be written to: what Arrow lends is read-only.
        return np.concatenate(
            [np.empty(0), *(part.to_numpy() for part in getattr(values, "chunks", [values]))]
        )
    except pa.ArrowInvalid:
        return None


def parse(texts: Texts, decimal: str, thousands: str | None) -> np.ndarray:
    """Each cell's value, or NaN where it is not a number in this convention."""
    bare = undress(texts)
    valid = pc.match_substring_regex(bare, _pattern(decimal, thousands))
    digits = pc.filter(bare, valid)
    for mark in ("," if decimal == "." else ".") + " '":
        digits = pc.replace_substring(digits, mark, "")
    values = np.full(len(texts), np.nan)
    values[flags(valid)] = np.asarray(pc.cast(pc.replace_substring(digits, ",", "."), pa.float64()))
    return values
