"""The apostrophe that stops a spreadsheet from running a CSV cell as a formula: put on, and taken off."""

from __future__ import annotations

import pyarrow as pa
import pyarrow.compute as pc

from ldabcd.data.reading.grid import Texts

_SPACE = r"[\s\x0b\x1c-\x1f\x85\p{Z}]"
_FORMULA = rf"(?:[\t\r\n]|{_SPACE}*[=+\-@＝＋－＠])"
# In any country's marks, or the dash that stands for none.
_NEGATIVE_NUMBER = r"^-[\d.,' %$€£]*(\d[eE][+-]?\d+)?$"


def defuse(texts: Texts) -> Texts:
    """Text that already looks defused gets another apostrophe, so that `restore` can tell the two apart."""
    risky = _matching(texts, f"^'*{_FORMULA}")
    if not pc.any(risky).as_py():
        return texts
    return pc.if_else(risky, pc.replace_substring_regex(texts, "^(?s:(.))", r"'\1"), texts)


def restore(texts: Texts) -> Texts | None:
    """The cells as they were before `defuse`, or None if they did not pass through it."""
    if not pc.any(pc.starts_with(texts, "'")).as_py():
        return None
    if not pc.any(_matching(texts, f"^'+{_FORMULA}")).as_py():
        return None
    if pc.any(_matching(texts, f"^{_FORMULA}")).as_py():
        return None
    return pc.utf8_trim_whitespace(pc.replace_substring_regex(texts, f"^'('*{_FORMULA})", r"\1"))


def restore_names(names: list[str]) -> list[str]:
    restored = restore(pa.array(names, pa.string()))
    return names if restored is None else restored.to_pylist()


def _matching(texts: Texts, pattern: str) -> Texts:
    found = pc.match_substring_regex(texts, pattern)
    return pc.and_not(found, pc.match_substring_regex(texts, _NEGATIVE_NUMBER))
