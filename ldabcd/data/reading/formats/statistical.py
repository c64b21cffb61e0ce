"""Read SPSS and Stata files, with their value labels."""

from __future__ import annotations

import codecs
import io
import re
import warnings
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data import limits
from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.formats.declared import narrowed
from ldabcd.data.reading.grid import RawTable
from ldabcd.data.reading.inference import missing
from ldabcd.data.reading.inference.encoding import guess_code_page
from ldabcd.data.reading.parsing import Parsing
from ldabcd.errors import InputError

# A rating scale from 0 to 10 may label one end alone. More values without a label are measurements.
_MOST_UNLABELLED = 10
# The library knows few encodings and never guesses. In this one it hands over every byte as it is.
_BYTES = "ISO-8859-1"
# What a date's format counts from, in which unit, and in how many of those a step. Stata has 52 weeks a year.
_CALENDARS = {
    r"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR": ("1582-10-14", "ms", 1000),
    r"%-?t[cC]": ("1960", "ms", 1),
    r"%-?t?d": ("1960", "D", 1),
    r"%-?tw": ("1960", "Y", 1 / 52),
    r"%-?tm": ("1960", "M", 1),
    r"%-?tq": ("1960", "M", 3),
    r"%-?th": ("1960", "M", 6),
}


def read_statistical(
    data: bytes, kind: str, options: ReadOptions, like: Parsing, account: Account
) -> RawTable:
    """`kind` is "spss" or "stata". Values that the file declares missing are missing."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table, about, declared = _load(data, kind)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # the library raises whatever a damaged file makes it stumble on
        raise InputError(
            f"The file cannot be read as {'SPSS' if kind == 'spss' else 'Stata'} data ({error}). "
            "Save it again."
        ) from error
    if table.empty:
        raise InputError("The file has no rows of data. Check that it was saved in full.")
    decoded = _decoder(table, about, options.encoding, declared, like.found.get("encoding"), account)
    raw, labelled = RawTable([decoded(name) or "" for name in table.columns], []), []
    coded = {*(options.number_columns or ()), *(name for name, c in like.columns.items() if c.is_number)}
    markers = like.completed(options, ()).missing or ()
    for name, (key, column) in zip(raw.names, table.items(), strict=True):
        labels = {
            decoded(code): decoded(text) for code, text in about.variable_value_labels.get(key, {}).items()
        }
        if about.readstat_variable_types[key] == "string":
            column = column.map(decoded) if _is_undecoded(about, key) else column
            column = column.mask(column == "")  # the only blank that text has in these programs
        else:
            is_single = about.readstat_variable_types[key] == "float"
            column = _numbers(column, is_single, about.original_variable_types[key] or "")
        if labels and column.dtype.kind not in "mM":
            unwanted = [code for code, text in labels.items() if text in markers]
            column = column.mask(missing.among_stored(column, markers) | column.isin(unwanted))
            if name not in coded:
                column = _with_labels(name, column, labels, about.variable_measure.get(key), account)
                labelled += [name] if isinstance(column.dtype, pd.CategoricalDtype) else []
        raw.columns.append(column)
    if labelled:
        text = f"Read {quoted(labelled)} as categories, by their value labels. Number columns keep the codes."
        account.decide("number_columns", None, text)
    return raw


def _load(data: bytes, kind: str) -> tuple[pd.DataFrame, Any, str | None]:
    """The table with its text undecoded, what the file says about it, and the encoding that it names."""
    import pyreadstat

    read = pyreadstat.read_sav if kind == "spss" else pyreadstat.read_dta
    _, about = read(io.BytesIO(data), metadataonly=True, encoding=_BYTES)
    rows, columns = about.number_rows or 0, about.number_columns or 1
    limits.check_shape(rows, columns)
    row_bytes = max(1, sum(width or 0 for width in about.variable_storage_width.values()))
    limits.check_bytes(rows * row_bytes, unpacked=True)
    # A file need not say how many rows it has. Then one row more than the limits allow is read at most.
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // columns, limits.MAX_BYTES // row_bytes)
    row_limit = 0 if rows else most + 1
    table, about = read(
        io.BytesIO(data), encoding=_BYTES, row_limit=row_limit, disable_datetime_conversion=True
    )
    limits.check_shape(*table.shape)
    limits.check_bytes(len(table) * row_bytes, unpacked=True)
    with suppress(pyreadstat.ReadstatError, UnicodeError):
        return table, about, read(io.BytesIO(data), metadataonly=True)[1].file_encoding
    return table, about, None


def _is_undecoded(about: Any, name: str) -> bool:
    """Stata's long texts, which have no width, always come decoded as UTF-8."""
    return about.readstat_variable_types[name] == "string" and bool(about.variable_storage_width[name])


def _decoder(
    table: pd.DataFrame,
    about: Any,
    given: str | None,
    declared: str | None,
    usual: str | None,
    account: Account,
) -> Callable[[Any], Any]:
    """What turns the file's texts into letters, and leaves other values alone."""
    texts = list(table.columns)
    for labels in about.value_labels.values():
        texts += [*labels, *labels.values()]
    for name, column in table.items():
        texts += column.unique().tolist() if _is_undecoded(about, name) else []
    words = {text: text.encode(_BYTES) for text in texts if isinstance(text, str) and not text.isascii()}
    for encoding in [given] if given else [declared or "utf-8", "utf-8"]:
        with suppress(UnicodeError, LookupError):
            # These programs cut a text to its column's width, even in the middle of a letter.
            found = {text: codecs.getincrementaldecoder(encoding)().decode(w) for text, w in words.items()}
            if not words or not all(map(str.isascii, found.values())):
                break
    else:
        if given:
            raise InputError(f"The file's text is not valid {given}. Choose another encoding.")
        encoding = guess_code_page(list(words.values())[:500], usual, "it", account)
        found = {text: word.decode(encoding, errors="replace") for text, word in words.items()}
    return lambda value: found.get(value, value)


def _numbers(column: pd.Series, is_single: bool, shown: str) -> pd.Series:
    """Numbers, or the dates and durations that they count in a format such as %tm or MOYR8."""
    values = column.to_numpy(float, na_value=np.nan)
    if re.match("[DM]?TIME", shown):
        return pd.Series(np.round(values * 1000).astype("timedelta64[ms]"))
    if re.match("%-?t[cC][Hh]{2}:MM[:S.s]*$", shown):
        return pd.Series(values.astype("datetime64[ms]")).dt.time
    for pattern, (start, unit, step) in _CALENDARS.items():
        if re.match(pattern, shown):
            steps = np.floor(np.round(values * step, 6)).astype(f"timedelta64[{unit}]")
            moments = (np.datetime64(start) + steps).astype("datetime64[ms]")
            return pd.Series(moments + (values % 52 * 7).astype("timedelta64[D]") if unit == "Y" else moments)
    return pd.Series(narrowed(values.astype(np.float32) if is_single else values))


def _with_labels(
    name: str, column: pd.Series, labels: dict[Any, str], measure: str | None, account: Account
) -> pd.Series:
    codes, found = pd.factorize(column, sort=True)
    values = found.tolist()
    unlabelled = [value for value in values if value not in labels]
    if len(unlabelled) == len(values):
        return column
    if column.dtype.kind in "if" and len(unlabelled) > (0 if measure == "scale" else _MOST_UNLABELLED):
        named = [f"{value:g} = {labels[value]}" for value in values if value in labels]
        account.warn(
            f"Column {name!r} was read as numbers, since only some have labels: {quoted(named)}. "
            'If one means "no value", add it to the missing markers.'
        )
        return column
    spelled = [str(value).removesuffix(".0") for value in values]
    words = [labels.get(value) or text for value, text in zip(values, spelled, strict=True)]
    counts = Counter(words)
    levels = [word if counts[word] == 1 else f"{word} ({t})" for word, t in zip(words, spelled, strict=True)]
    return pd.Series(pd.Categorical.from_codes(codes, levels, ordered=measure == "ordinal"))
