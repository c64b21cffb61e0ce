"""Recognise each column as numbers or text, and account for every cell that does not fit."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.cells import MAX_LEVELS, mixed_units, mostly
from ldabcd.data.columns import times
from ldabcd.data.columns.scales import band_order
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats import declared
from ldabcd.data.reading.grid import DATE, DURATION, NUMBER, Cells, RawTable, blanked
from ldabcd.data.reading.inference import codes, missing, numbers, signs, spelling
from ldabcd.data.reading.parsing import Known, Parsing
from ldabcd.data.wording import counted

_STRAY_SHARE = 0.1
_FEW_LEVELS = 10
_FEW_WORDS = 3
_BOUND = re.compile(r"[<>≤≥]=? ?-?[\d.,]+|[\d.,]+ ?\+")


class _Look(NamedTuple):
    """A column's missing cells. If the others are all as plain as 1.5, its values and marks too."""

    absent: np.ndarray
    plain: np.ndarray | None = None
    marks: numbers.Marks | None = None


class ColumnReader:
    """Converts columns one at a time, and gathers what it did into a few sentences."""

    def __init__(self, raw: RawTable, options: ReadOptions, like: Parsing, account: Account) -> None:
        self.lines, self.options, self.like, self.account = raw.lines, options, like, account
        self._place = raw.place or self._row_and_line
        self.markers = missing.AMONG_NUMBERS if options.missing is None else options.missing
        self.missing_numbers = missing.as_numbers(options.missing or ())
        self.markers_seen: Counter[str] = Counter()
        self.codes: list[str] = []
        self.dressed: list[str] = []

    def is_text(self, name: str) -> bool:
        was_text = name in self.like.columns and not self.like.columns[name].is_number
        return name in (self.options.text_columns or ()) or (was_text and not self._is_forced(name))

    def _was_number(self, name: str) -> bool:
        return name in self.like.columns and self.like.columns[name].is_number

    def _unit_before(self, name: str) -> str | None:
        return self.like.columns[name].unit if self._was_number(name) else None

    def _is_forced(self, name: str) -> bool:
        is_settled = self.like.is_settled and self._was_number(name)
        return is_settled or name in (self.options.number_columns or ())

    def retyped(self, name: str, column: Cells | pd.Series) -> Cells | pd.Series:
        """A workbook's dates or durations as such; and declared text as cells, if it is to be numbers."""
        if not isinstance(column, Cells):
            if name in (self.options.number_columns or ()) and column.dtype.kind == "O":
                return declared.undeclared(pa.array(_as_text(column), pa.string(), from_pandas=True))
        elif column.stored is not None and name not in (self.options.text_columns or ()):
            for kind, convert in ((DATE, declared.dates), (DURATION, declared.durations)):
                if not (is_kind := column.stored == kind).any():
                    continue
                absent = missing.find(column.text, self.markers)
                # Durations of less than a day may be stored as times of day.
                if kind == DURATION or (is_kind | absent).all():
                    converted = convert(blanked(column.text, absent))
                    if converted.dtype.kind in "mM":
                        self._count_markers(column, absent)
                        return converted
        return column

    def look(self, cells: Cells) -> _Look:
        """The bulk of the work on a clean column. It reports nothing, so that threads can share it."""
        if self.options.missing is not None or cells.stored is not None:
            return _Look(missing.find(cells.text, self.markers))
        absent = np.asarray(pc.binary_length(cells.text)) == 0
        # None of the usual markers is a finite number, so a column of such need not be searched for them.
        if (look := _plain(cells, absent)) is None:
            absent = missing.find(cells.text, self.markers)
            look = _plain(cells, absent)
        return look or _Look(absent)

    def weigh(self, name: str, cells: Cells, look: _Look) -> numbers.Marks | None:
        """The column's evidence on the decimal mark, or None if it is plainly not numbers."""
        if look.marks:
            return look.marks
        absent = look.absent
        if self._was_number(name):
            return numbers.weigh_marks(self._written(name, cells, absent)[0])
        if (
            absent.all()
            and self.options.missing is None
            and not missing.find(cells.text, missing.AS_BLANK).all()
        ):
            return None
        written, _ = self._written(name, cells, absent)
        if name not in (self.options.number_columns or ()) and len(written) == np.count_nonzero(~absent) > 0:
            sample = numbers.spread(written).to_pylist()[:: 1 + min(len(written), 500) // 100]
            words = [cell for cell in sample if not numbers.looks_numeric(cell)]
            if len(words) > 0.9 * len(sample) or (len(words) > len(sample) / 2 and len(set(words)) > 3):
                # Durations, and a few values as categories, are searched as they are.
                is_lost = len(set(words)) > MAX_LEVELS and not mostly(times.DURATION, words)
                if is_lost and (cause := mixed_units(words)):
                    self.account.warn(f"Column {name!r} {cause} Until then it is text.")
                return None
        return numbers.weigh_marks(written)

    def values(
        self, name: str, cells: Cells, look: _Look, shown: str | None, marks: numbers.Marks
    ) -> np.ndarray | None:
        """The column's values, or None if it is better kept as text. `shown` is its decimal mark, if any."""
        absent, forced, decimal = look.absent, self._is_forced(name), shown or "."
        if look.plain is not None and decimal == ".":
            self._count_markers(cells, absent)
            return self._finish(name, cells, look.plain, Known(True, shown), is_plain=True)
        was_number = self._was_number(name)
        written, unit = self._written(name, cells, absent)
        if not (forced or was_number or marks.decimal or marks.doubtful) and codes.are_codes(written):
            self.codes.append(name)
            return None
        parsed = numbers.parse_plain(written, decimal)
        if parsed is None:
            parsed = numbers.parse(written, decimal, self.options.thousands)
            if marks.decimal and not marks.doubtful and not (self.options.decimal or self.options.thousands):
                self._admit_other_mark(name, written, parsed, decimal)
        elif not forced and codes.would_merge(written, parsed, cells):
            self.codes.append(name)
            return None
        typed = np.zeros_like(absent) if cells.stored is None else (cells.stored == NUMBER) & ~absent
        values = np.full(len(absent), np.nan)
        values[~absent & ~typed] = parsed
        if typed.any():
            values[typed] = np.asarray(pc.cast(cells.text.filter(typed), pa.float64()))
        strays = np.flatnonzero(~absent & ~np.isfinite(values))
        if len(strays) and not self._accept_strays(name, cells, values, strays, forced):
            return None
        values[strays] = np.nan
        self._count_markers(cells, absent)
        counts = pc.value_counts(cells.text.take(strays)).to_pylist() if len(strays) else []
        blanks = [item["values"] for item in counts if item["counts"] > 1][:_FEW_WORDS]
        return self._finish(name, cells, values, Known(True, shown, self._dress(name, written, unit), blanks))

    def text(self, name: str, cells: Cells) -> pd.Series:
        as_written = name in (self.options.text_columns or ())
        known = self.like.columns.get(name)
        values = known.values if known else missing.markers_as_values(cells.text)
        self.account.columns[name] = Known(False, values=values)
        markers = self.options.missing
        if markers is None:
            markers = () if as_written else tuple(m for m in missing.AMONG_WORDS if m not in values)
        absent = missing.find(cells.text, markers)
        self._count_markers(cells, absent)
        text = blanked(cells.text, absent)
        if as_written:
            return text.to_pandas()
        text = spelling.composed(text)
        if known:
            return spelling.as_known(text, self.like.categories.get(name, ())).to_pandas()
        return spelling.unified(name, text, self.account).to_pandas()

    def stored(self, name: str, column: pd.Series) -> pd.Series | np.ndarray:
        """A column whose type the file stores. Only the user's options change it."""
        if (markers := self.options.missing) and column.dtype.kind in "iufOM":
            if isinstance(column.dtype, pd.CategoricalDtype):
                levels = column.cat.categories
                column = column.cat.remove_categories(
                    levels[missing.among_stored(levels.to_series(), markers)]
                )
            elif (absent := missing.among_stored(column, markers)).any():
                is_whole = column.dtype.kind in "iu"
                column = (
                    declared.whole_numbers(blanked(pa.array(column), absent))
                    if is_whole
                    else column.mask(absent)
                )
        if column.dtype.kind in "if" and isinstance(column.dtype, np.dtype):
            self._warn_of_placeholder(name, column.to_numpy())
        column = _as_text(column) if name in (self.options.text_columns or ()) else column
        held = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
        if held.dtype.kind in "iuf":
            self._record(name, Known(True))
        elif pd.api.types.is_string_dtype(held):
            self._record(name, Known(False, values=sorted(set(held[held.isin(missing.AMONG_WORDS)]))))
        return column

    def summarise(self) -> None:
        if self.markers_seen:
            markers = tuple(marker for marker, _ in self.markers_seen.most_common())
            cells = counted(self.markers_seen.total(), "cell")
            self.account.decide("missing", markers, f"Read {quoted(markers)} as missing, in {cells}.")
        if self.codes:
            text = f"Kept {quoted(self.codes)} as text: as numbers, these codes would lose zeros or digits."
            self.account.decide("text_columns", tuple(self.codes), text)
        if self.dressed:
            text = (
                f"Dropped currency, percent or unit signs in {quoted(self.dressed)}; values are as written."
            )
            self.account.decide("number_columns", tuple(self.dressed), text)

    def _written(self, name: str, cells: Cells, absent: np.ndarray) -> tuple[numbers.Texts, str]:
        """The cells that hold a value as text, less the unit that they end with; and that unit."""
        skip = absent if cells.stored is None else absent | (cells.stored == NUMBER)
        written = cells.text.filter(~skip) if skip.any() else cells.text
        was_number = self._was_number(name)
        if self._unit_before(name) == signs.SIDES or (not was_number and signs.has_both_sides(written)):
            return signs.signed(written), signs.SIDES
        all_text = len(written) == np.count_nonzero(~absent)
        unit = numbers.shared_unit(written, 1 if was_number else 2) if all_text else ""
        return (pc.replace_substring_regex(written, re.escape(unit) + "$", "") if unit else written), unit

    def _admit_other_mark(self, name: str, written: numbers.Texts, parsed: np.ndarray, decimal: str) -> None:
        """Read a 2,5 typed among 2.4 and 2.6."""
        failed = np.flatnonzero(np.isnan(parsed))
        parsed[failed] = numbers.parse(written.take(failed), "," if decimal == "." else ".", "")
        if len(mended := failed[~np.isnan(parsed[failed])]):
            self.account.warn(
                f"Column {name!r} mixes decimal points and commas, as in "
                f"{written[int(mended[0])].as_py()!r}. Both were read as decimal marks."
            )

    def _accept_strays(
        self, name: str, cells: Cells, values: np.ndarray, strays: np.ndarray, forced: bool
    ) -> bool:
        good = values[np.isfinite(values)]
        words = pc.unique(cells.text.take(strays))
        levels = len(pd.unique(good))
        share = len(strays) / (len(strays) + len(good))
        rare = share <= _STRAY_SHARE or (len(strays) == 1 and len(good) >= 2)
        # "0, 1, 2, 3+" is a set of categories, while "unknown" among measurements is a blank.
        is_level = levels <= _FEW_LEVELS and len(strays) > 2 * len(words) and share > 0.02
        # Blanks would make one of "none" and "some". Where such words fill most cells, they are answers too.
        marked = np.isnan(values) & (np.asarray(pc.binary_length(cells.text)) > 0)
        marked[strays] = False
        markers = pc.unique(cells.text.filter(marked)).to_pylist()
        is_worded = (
            len(strays) + marked.sum() > len(good) and 1 < len(words) + len(markers) <= MAX_LEVELS - levels
        )
        are_blanks = len(words) <= _FEW_WORDS and levels > _FEW_LEVELS
        accept = forced or (rare and not is_level) or (are_blanks and not is_worded)
        if self._was_number(name):
            accept |= rare or set(words.to_pylist()) <= set(self.like.columns[name].blanks)
        shown = [f"{cells.text[int(row)].as_py()[:40]!r} in {self._place(row)}" for row in strays[:3]]
        found = ", ".join(shown) + (f" and {len(strays) - 3:,} more" if len(strays) > 3 else "")
        some = words[:100].to_pylist()
        # Such as "<5" and "90+". They are the extremes, so blanks in their place would bias the column.
        has_bounds = any(map(_BOUND.fullmatch, some))
        keep = "To keep the extremes, write each bound as a number."
        if accept:
            verb = "It was" if len(strays) == 1 else "They were"
            also = f", like {quoted(markers)} in {counted(int(marked.sum()), 'cell')}" if markers else ""
            holds = "holds numbers, except" if len(good) else "holds no number, only"
            remedy = keep if has_bounds else "Mend the file, or add the column to the text columns."
            remedy = f"The column {cause}" if (cause := mixed_units(some)) else remedy
            self.account.warn(f"Column {name!r} {holds} {found}. {verb} read as missing{also}. {remedy}")
        elif share <= 0.5 or are_blanks:
            remedy = keep if has_bounds else "Add it to the number columns to read that text as missing."
            if has_bounds and levels + len(words) <= MAX_LEVELS:
                kept = [*some, *(marker for marker in markers if marker not in missing.AMONG_WORDS)]
                if band_order(pc.unique(cells.text.filter(np.isfinite(values))).to_pylist() + kept):
                    return False  # it will be compared in order, and the run's notes say so
                remedy = "To compare its values in order, list them from low to high as the column's type."
            self.account.warn(
                f"Column {name!r} mixes numbers with text: {found}. It was kept as text. {remedy}"
            )
        return accept

    def _row_and_line(self, row: int) -> str:
        return f"row {row + 1:,}" + ("" if self.lines is None else f" (line {self.lines[row]:,} of the file)")

    def _count_markers(self, cells: Cells, absent: np.ndarray) -> None:
        if absent.any():
            counts = pc.value_counts(cells.text.filter(absent)).to_pylist()
            self.markers_seen.update({item["values"]: item["counts"] for item in counts if item["values"]})

    def _dress(self, name: str, written: numbers.Texts, unit: str) -> str:
        """The unit, currency or percent sign that the numbers were written with."""
        currencies = numbers.currencies(written)
        percent = "%" if pc.any(pc.ends_with(numbers.spread(written), "%")).as_py() else ""
        if len(seen := [*currencies, *percent]) > 1:
            self.account.warn(f"Column {name!r} mixes {quoted(seen)}. The amounts were not converted.")
        return unit.strip() or " and ".join(currencies) or percent

    def _record(self, name: str, known: Known) -> None:
        self.account.columns[name] = known
        if known.is_number and self._was_number(name) and not self.like.is_settled:
            units = before, now = self.like.columns[name].unit, known.unit
            # A sign that is left off changes nothing, except that 5% may have become 0.05.
            if (
                before not in (now, None)
                and now not in signs.MIXED
                and (all(units) or "%" in f"{before}{now}")
            ):
                self.account.warn(
                    f"Column {name!r} has {now or 'no sign'} where the first table had "
                    f"{before or 'no sign'}. The values were not converted: check their scale."
                )

    def _finish(
        self, name: str, cells: Cells, values: np.ndarray, known: Known, is_plain: bool = False
    ) -> np.ndarray:
        is_blank = np.isnan(values).all()
        if len(self.missing_numbers):
            values[np.isin(values, self.missing_numbers)] = np.nan
        earlier = self._unit_before(name), self.like.is_settled
        may_mix = known.unit in ("", "%") and (not is_plain or earlier[0] in signs.MIXED)
        if may_mix and (unit := signs.on_one_scale(name, cells, values, *earlier, self.account)):
            known = replace(known, unit=unit)
        elif known.unit == signs.SIDES:
            self.account.decide("text_columns", None, f"Read CR as negative and DR as positive in {name!r}.")
        elif known.unit:
            self.dressed.append(name)
        if not is_blank:
            self._record(name, known)
        self._warn_of_placeholder(name, values)
        if not (self._was_number(name) or self._is_forced(name)) and (pair := codes.versions(cells, values)):
            self.account.warn(
                f"Column {name!r} has both {pair}, which were read as one number. If they differ, as "
                "versions do, add it to the text columns and set its type to category."
            )
        return declared.narrowed(values)

    def _warn_of_placeholder(self, name: str, values: np.ndarray) -> None:
        low = np.fmin.reduce(values)
        if low in missing.SENTINELS and np.any(values > low) and values[values > low].min() > low / 2:
            self.account.warn(
                f"Column {name!r} holds {low:g}, far below its other values. If that means "
                '"no value", and no note says that it counts as blank, add it to the missing markers.'
            )


def _plain(cells: Cells, absent: np.ndarray) -> _Look | None:
    written = cells.text.filter(~absent) if absent.any() else cells.text
    parsed = numbers.parse_plain(written) if len(written) else None
    if parsed is None or not -declared.EXACT_WHOLE < parsed.min() <= parsed.max() < declared.EXACT_WHOLE:
        return None
    marks = numbers.weigh_marks(written)
    if not marks.decimal and not marks.doubtful and codes.are_codes(written):
        return None
    if len(parsed) == len(absent):
        return _Look(absent, parsed, marks)
    values = np.full(len(absent), np.nan)
    values[~absent] = parsed
    return _Look(absent, values, marks)


def _as_text(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    return column.astype(str).where(column.notna())
