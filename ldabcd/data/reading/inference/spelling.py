"""Make text that looks the same be the same, so that one category does not become two."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.cells import NO, YES

if TYPE_CHECKING:
    from ldabcd.data.reading.account import Account

MOST_SPELLINGS = 100


def composed(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """The text in composed letters and ordinary spaces."""
    if not pc.all(pc.string_is_ascii(text), min_count=0).as_py():
        distinct = pc.unique(text).drop_null()
        plain = [unicodedata.normalize("NFC", cell).replace("\u00a0", " ") for cell in distinct.to_pylist()]
        text = _respelled(text, distinct, plain)
    # Exports write ="007" to stop a spreadsheet from dropping the zeros.
    if pc.any(pc.starts_with(text, '="')).as_py():
        text = pc.replace_substring_regex(text, r'^="(\d*)"$', r"\1")
    return text


def as_known(text: pa.ChunkedArray, categories: Sequence[str]) -> pa.ChunkedArray:
    """The text with other spellings of these categories replaced by them."""
    # Where Y and Yes were fitted as two categories, they stay two.
    yes_no = _are_yes_no(categories) and len(categories) <= 2
    usual = {key: category for category in categories if (key := _key(category, yes_no))}
    if not usual:
        return text
    found = pc.unique(text).drop_null()
    return _respelled(
        text, found, [c if c in categories else usual.get(_key(c, yes_no), c) for c in found.to_pylist()]
    )


def other_spellings(categories: Sequence[str]) -> dict[str, str]:
    """The usual ways to write these categories otherwise, each with the category that it is read as."""
    cases = str.lower, str.upper, str.title, str.capitalize
    others = sorted({case(word) for word in (*categories, *YES, *NO) for case in cases} - set(categories))
    read = as_known(pa.chunked_array([others], pa.string()), categories).to_pylist()
    return {other: category for other, category in zip(others, read, strict=True) if other != category}


def _are_yes_no(spellings: Sequence[str]) -> bool:
    return all(written.casefold() in YES | NO for written in spellings)


def _key(written: str, yes_no: bool) -> str:
    """What a category's spellings share. Empty for short codes, whose case has meaning: Co and CO."""
    key = unicodedata.normalize("NFKC", written).casefold().removesuffix(".")
    if yes_no and key in YES | NO:
        return key[0]
    return key if len(key) >= 4 or key in ("yes", "no") else ""


def _respelled(text: pa.ChunkedArray, old: pa.Array, new: list[str]) -> pa.ChunkedArray:
    return pa.chunked_array([new], pa.string()).take(pc.index_in(text, old))


def unified(name: str, text: pa.ChunkedArray, account: Account) -> pa.ChunkedArray:
    """The text with one spelling for each category, the commonest."""
    if pc.count_distinct(text[: 10 * MOST_SPELLINGS]).as_py() > MOST_SPELLINGS:
        return text
    counts = pc.value_counts(text.drop_null())
    if len(counts) > min(MOST_SPELLINGS, len(text) / 2):
        return text
    spellings = counts.field("values")
    yes_no = _are_yes_no(spellings.to_pylist())
    commonest: dict[str, str] = {}
    replaced: dict[str, str] = {}
    for item in sorted(counts.to_pylist(), key=lambda item: (-item["counts"], item["values"])):
        written = item["values"]
        if (key := _key(written, yes_no)) and commonest.setdefault(key, written) != written:
            replaced[written] = commonest[key]
    if replaced:
        text = _respelled(text, spellings, [replaced.get(cell, cell) for cell in spellings.to_pylist()])
        changed = [f"{written!r} as {usual!r}" for written, usual in replaced.items()]
        account.warn(
            f"Column {name!r} spells a category in several ways. Read {', '.join(changed[:3])}"
            f"{' and so on' if len(changed) > 3 else ''}. Add it to the text columns to keep them apart."
        )
    return text
