"""`Feature.encode` in SQL: from a table's raw columns to prepared values."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ldabcd.data.cells import NO, YES
from ldabcd.data.columns.feature import Feature, levels_of
from ldabcd.data.columns.gaps import slack
from ldabcd.data.reading.inference.spelling import other_spellings
from ldabcd.data.scaling import WILD, Scale, bend_floor
from ldabcd.export.sql.statement import Statement, chained, number, real

_SPACES = " \t\r\n\xa0"
# What a database prints for a word that it loaded as a boolean.
_TRUTHS = dict.fromkeys((*YES, "on", "1"), "true") | dict.fromkeys((*NO, "off", "0"), "false")


def encoded(sql: Statement, feature: Feature) -> list[str]:
    """The names of the feature's matrix columns."""
    own = (
        [_scaled(sql, _number(sql, feature), feature.scale)]
        if feature.scale and not feature.levels
        else _levels(sql, feature)
    )
    copies = [encoded(sql, copy) for copy in feature.copies]
    return (
        [sql.let(f"COALESCE({', '.join(same)})") for same in zip(own, *copies, strict=True)]
        if copies
        else own
    )


def _word(sql: Statement, name: str) -> str:
    """Every cell is read through its text, so that the column's type in the database does not matter."""
    return sql.let(
        f"NULLIF(trim(CAST({sql.column(name)} AS TEXT), {sql.text(_SPACES)}), '')", from_table=True
    )


def _cell(sql: Statement, feature: Feature) -> str:
    word = _word(sql, feature.name)
    if feature.gaps.blank_is_zero:
        word = sql.let(f"COALESCE({word}, '0')")
    if feature.gaps.codes:
        taken = {spelling for level in feature.levels for spelling in _spellings(level)}
        codes = (s for code in feature.gaps.codes for s in _spellings(code) if s == code or s not in taken)
        word = sql.let(f"CASE WHEN {word} NOT IN {_listed(sql, codes)} THEN {word} END")
    return word


def _spellings(word: str) -> list[str]:
    """How databases print what pandas holds as this word."""
    if word.lower() in ("true", "false"):
        digit = "1" if word.lower() == "true" else "0"
        return [word, word.lower(), word.title(), word.upper(), digit, f"{digit}.0"]
    decimals = [f"{word}.0", f"{word}.00"] if re.fullmatch(r"-?\d+", word) else []
    return [word, *decimals, _TRUTHS.get(word.lower(), word)]


def _listed(sql: Statement, words: Iterable[str]) -> str:
    return f"({', '.join(map(sql.text, dict.fromkeys(words)))})"


def _as_number(sql: Statement, word: str) -> str:
    # SQLite would read any other text as 0. The others refuse it, but have NaN and infinity.
    known = f"{real(word)} = {word}" if sql.dialect == "sqlite" else f"abs({real(word)}) < 1e308"
    return f"CASE WHEN {known} THEN {real(word)} END"


def _seconds(sql: Statement, word: str, is_date: bool) -> str:
    if sql.dialect != "sqlite":
        epoch = f"EXTRACT(EPOCH FROM CAST({word} AS {{}}))".format
        if not is_date:
            return real(epoch("INTERVAL"))
        # A time without a zone is UTC, whatever the session's zone is.
        zoned = chained("OR", (f"{word} LIKE '%:%{mark}'" for mark in ("+%", "-%", "Z")))
        return real(f"CASE WHEN {zoned} THEN {epoch('TIMESTAMPTZ')} ELSE {epoch('TIMESTAMP')} END")
    if is_date:
        return f"round((julianday({word}) - 2440587.5) * 86400, 3)"
    rest = sql.let(f"substr({word}, instr({word}, ':') + 1)")
    seconds = real(f"substr({rest}, instr({rest} || ':', ':') + 1)")
    clock = f"3600 * {real(word)} + 60 * {real(rest)} + {seconds}"
    return f"CASE WHEN {word} LIKE '%:%' THEN {clock} ELSE {_as_number(sql, word)} END"


def _number(sql: Statement, feature: Feature) -> str:
    word = _cell(sql, feature)
    if feature.notation in ("number", "cell-by-cell"):
        value = sql.let(_as_number(sql, word))
        codes = pd.to_numeric(pd.Series(feature.gaps.codes, dtype=object), errors="coerce").dropna()
        if len(codes):
            apart = (f"abs({value} - ({_exact(code)})) > {_exact(slack(code))}" for code in codes)
            value = sql.let(f"CASE WHEN {chained('AND', apart)} THEN {value} END")
    else:
        value = sql.let(_seconds(sql, word, feature.notation not in ("clock", "duration")))
    if cycle := feature.cycle:
        period, start = _exact(cycle.period), _exact(cycle.start)
        value = sql.let(f"{value} - {period} * floor(({value} - {start}) / {period})")
    if feature.step:
        value = sql.let(f"{_exact(feature.step)} * floor({value} / {_exact(feature.step)} + 0.5)")
    return value


def _exact(value: float) -> str:
    """With an exponent, or DuckDB would take it for a decimal and round it twice."""
    text = repr(float(value))
    return text if "e" in text else f"{text}e0"


def _scaled(sql: Statement, value: str, scale: Scale) -> str:
    z = sql.let(f"({value} - {_exact(scale.centre)}) / {_exact(scale.spread)}")
    if scale.bend:
        inner, floor = f"(1 + {number(scale.bend)} * {z})", number(bend_floor(scale.bend))
        bent = f"CASE WHEN {inner} > {floor} THEN ln{inner} ELSE ln({floor}) + {inner} / {floor} - 1 END"
        z = sql.let(
            f"({bent} / {_exact(scale.bend)} - {_exact(scale.bent_centre)}) / {_exact(scale.bent_spread)}"
        )
    compressed = f"sign({z}) * ({WILD:g} + ln(abs({z}) - {WILD - 1:g}))"
    return sql.let(f"CASE WHEN abs({z}) > {WILD:g} THEN {compressed} ELSE {z} END")


def _levels(sql: Statement, feature: Feature) -> list[str]:
    word, levels = _indicated(sql, feature) if feature.indicators else _cell(sql, feature), feature.levels
    spelt = [
        [s for s in _spellings(level) if s == level or levels_of(levels, [s])[0] in (at, -1)]
        for at, level in enumerate(levels)
    ]
    # The database may hold the file as it was written, before the reader made "north" and "North" one.
    for other, category in other_spellings(levels).items():
        spelt[levels.index(category)].append(other)
    cases = [f"WHEN {word} IN {_listed(sql, spellings)} THEN {at}" for at, spellings in enumerate(spelt)]
    if feature.scale:
        cases += [
            f"WHEN lower({word}) = {sql.text(level.lower())} THEN {at}" for at, level in enumerate(levels)
        ]
    level = sql.let(f"CASE {' '.join(cases)} WHEN {word} IS NOT NULL THEN {len(levels)} END")
    # The feature itself says what each level becomes, and lastly what an unknown word does.
    plain = Feature(0, feature.name, feature.scale, levels)
    unknown = "".join(levels) + "?"
    table = plain.encode([pd.Series([*(level or unknown for level in levels), unknown], dtype=object)])
    return [sql.let(real(_by_level(level, column))) for column in table.T]


def _by_level(level: str, values: np.ndarray) -> str:
    other = values[-1]
    cases = " ".join(
        f"WHEN {level} = {at} THEN {number(v)}" for at, v in enumerate(values[:-1]) if v != other
    )
    rest = "" if np.isnan(other) else f" WHEN {level} >= 0 THEN {number(other)}"
    return f"CASE {cases}{rest} END"


def _indicated(sql: Statement, feature: Feature) -> str:
    """The word that `Feature.codes` gives for indicator columns."""
    flags = []
    for indicator in feature.indicators:
        word = _word(sql, indicator.name)
        flags.append(
            sql.let(
                f"CASE WHEN lower({word}) IN {_listed(sql, sorted(YES))} THEN 1 "
                f"WHEN lower({word}) IN {_listed(sql, sorted(NO))} THEN 0 "
                f"ELSE CAST({_as_number(sql, word)} > {_exact(indicator.cut)} AS INTEGER) END"
            )
        )
    ones = chained("+", (f"COALESCE({flag}, 0)" for flag in flags))
    cases = " ".join(f"WHEN {flag} = 1 THEN '{level}'" for level, flag in enumerate(flags))
    return sql.let(f"CASE WHEN {ones} > 1 THEN NULL {cases} WHEN {chained('+', flags)} = 0 THEN 'none' END")
