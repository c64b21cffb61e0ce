"""Settle each column's decimal mark, from its own cells first and its neighbours' second."""

from __future__ import annotations

from ldabcd.data.read_options import ReadOptions
from ldabcd.data.reading.account import Account, quoted
from ldabcd.data.reading.inference.numbers import Marks
from ldabcd.data.reading.parsing import Parsing

_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}


def choose_decimals(
    marks: dict[str, Marks], separator: str | None, options: ReadOptions, like: Parsing, account: Account
) -> dict[str, str | None]:
    """The decimal mark of each column, or None where nothing shows one. A guess is always a warning."""
    if given := options.decimal or _OTHER.get(options.thousands or ""):
        account.decide("decimal", given, f"The decimal mark is a {_NAMES[given]}.")
        return dict.fromkeys(marks, given)
    proven = {found.decimal for found in marks.values() if found.decimal}
    shared = next(iter(proven)) if len(proven) == 1 else None
    chosen: dict[str, str | None] = dict(_as_before(marks, like, account))
    guessed: dict[tuple[str, str], list[str]] = {}
    for name, found in marks.items():
        if name in chosen:
            continue
        if found.decimal or not found.doubtful:
            chosen[name] = found.decimal or shared
            continue
        mark = "," if "," in found.doubtful else "."
        decimal, sure = _likelier_decimal(mark, found, shared, separator, options)
        chosen[name] = decimal
        if not sure:
            guessed.setdefault((mark, decimal), []).append(name)
    for (mark, decimal), names in guessed.items():
        cell = marks[names[0]].doubtful or ""
        value = cell.replace(_OTHER[decimal], "").replace(",", ".")
        account.warn(
            f"In {quoted(names)}, the {_NAMES[mark]} in {cell!r} could mark decimals or thousands. "
            f"It was read as {value}. If that is wrong, set the decimal mark to {_OTHER[decimal]!r}."
        )
    _describe(marks, chosen, account)
    return chosen


def _as_before(marks: dict[str, Marks], like: Parsing, account: Account) -> dict[str, str]:
    """The marks that columns had in the first table, unless their cells here show the other one."""
    before = {name: known.decimal for name, known in like.columns.items() if name in marks}
    if like.is_settled:
        return {name: decimal or "." for name, decimal in before.items()}
    chosen = {name: decimal for name, decimal in before.items() if decimal}
    differs = {name: marks[name].decimal != chosen[name] for name in chosen if marks[name].decimal}
    # If every column that shows its mark has changed it, then so have those whose cells read both ways.
    all_differ = bool(differs) and all(differs.values())
    changed = [name for name in chosen if differs.get(name, all_differ and marks[name].doubtful)]
    for old, new in _OTHER.items():
        if names := [name for name in changed if before[name] == old]:
            chosen |= dict.fromkeys(names, new)
            account.warn(
                f"The first table had a decimal {_NAMES[old]} in {quoted(names)}, but this file plainly has "
                f"a decimal {_NAMES[new]}, and was read so."
            )
    return chosen


def _likelier_decimal(
    mark: str, found: Marks, shared: str | None, separator: str | None, options: ReadOptions
) -> tuple[str, bool]:
    """The likelier decimal mark for cells such as 1,234, and whether it is beyond reasonable doubt."""
    if options.thousands is not None:
        return mark, True
    if shared:
        # Files pieced together from two sources keep 1.234 as a fraction beside decimal commas.
        return shared, not (shared == "," and mark == "." and not found.among_hundreds)
    if mark == ",":
        if found.among_hundreds:
            return ".", separator != ";"
        return ("," if separator == ";" else "."), False
    if separator == ";":
        return ("," if found.among_hundreds else "."), False
    return ".", not found.among_hundreds


def _describe(marks: dict[str, Marks], chosen: dict[str, str | None], account: Account) -> None:
    used = {name: chosen[name] or "." for name, found in marks.items() if found.decimal or found.doubtful}
    if len(set(used.values())) == 2:
        commas = [name for name, decimal in used.items() if decimal == ","]
        account.decide(
            "decimal", None, f"The decimal mark is a comma in {quoted(commas)}, elsewhere a point."
        )
    elif used:
        decimal = next(iter(used.values()))
        account.decide("decimal", decimal, f"The decimal mark is a {_NAMES[decimal]}.")
    for decimal, mark in _OTHER.items():
        grouped = [name for name in used if used[name] == decimal and mark in (marks[name].doubtful or "")]
        if grouped:
            account.decide("thousands", mark, f"A {_NAMES[mark]} marks thousands in {quoted(grouped)}.")
