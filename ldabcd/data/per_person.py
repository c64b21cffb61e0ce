"""Turning a log, with a row for each order or visit, into a table with one row for each customer."""

from __future__ import annotations

import warnings
from collections.abc import Collection

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_flags, as_numbers, columns_of
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.times import DAY
from ldabcd.data.identifiers import calendar_days, epoch_unit, holds_dates, identifier_reason
from ldabcd.data.inputs import as_table, named_features
from ldabcd.data.relations.persons import person_codes
from ldabcd.data.roles import ColumnRole, suggest_roles
from ldabcd.errors import InputError

_ADDED_UP = {
    "amount", "total", "subtotal", "spend", "spent", "revenue", "sales", "profit", "cost", "paid", "payment",
    "quantity", "qty", "units", "items", "count", "clicks",
}  # fmt: skip
_NOT_ADDED_UP = {"per", "unit", "rate", "mean", "average", "avg", "pct", "percent", "share"}
# Each way to sum a column up is known by the name that it gives. The last keeps the column's own.
_DAYS, _COUNT, _SHARE, _TOTAL, _MEAN, _SAME = _FORMS = (
    "days_since_{}", "{}_count", "{}_share", "{}_total", "{}_mean", "{}",
)  # fmt: skip


def one_row_per(table: pd.DataFrame, key: str, *, like: pd.DataFrame | None = None) -> pd.DataFrame:
    """Sum up a log of orders or visits, so that customers are clustered and not their rows.

    Parameters
    ----------
    table : DataFrame
    key : str
        The column that names the customer. Rows where it is blank are left out, with a warning.
    like : DataFrame, optional
        An earlier result. Each column is summed up as it was there, which a short log may not show.

    Returns
    -------
    DataFrame
        The key, the number of ``rows``, and each other column summed up. Amounts and quantities get a total,
        other numbers a mean, yes/no columns a share, categories their commonest value, and other identifiers
        a count. A date becomes the days from the customer's last one to the table's last. A column that is
        the same in all of each customer's rows stays as it is.
    """
    earlier = () if like is None else set(map(str, as_table(like).columns))
    result, doubts = summed_by(table := as_table(table), named_features(table, [key])[0], earlier)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return result


def summed_by(
    table: pd.DataFrame, position: int, earlier: Collection[str] = ()
) -> tuple[pd.DataFrame, list[str]]:
    """One row for each value of the column at this position, and what the user should be warned of.

    ``earlier`` are the columns of an earlier result, whose names say how each was summed up.
    """
    key, columns, doubts = str(table.columns[position]), columns_of(table), []
    persons = person_codes(columns[position])
    if not (known := persons >= 0).any():
        raise InputError(f"Column {key!r} is empty. Choose the column that names each row's customer.")
    if blanks := np.count_nonzero(~known):
        doubts.append(f"Rows with no {key}, which were left out: {blanks:,}.")
    by = pd.Index(persons[known])
    parts = {key: columns[position][known].groupby(by).first()}
    counts = pd.Series(np.bincount(persons[known]))
    summed, names = [("rows", counts, "feature")], set(map(str, table.columns))
    suggested = suggest_roles(table, keep_totals=True)
    for other, (column, role) in enumerate(zip(columns, suggested, strict=True)):
        if (facts := Facts(role.name, column[known], summed=True)).is_guess:
            doubts.append(
                f"The dates in {facts.name} were read as {facts.notation}. To be sure, write 2024-01-31."
            )
        if other == position:
            continue
        codes = pd.Series(person_codes(facts.column)).where(lambda code: code >= 0)
        given = _earlier_form(facts.name, earlier, names)
        if form := given or _form(facts, role, varies=codes.groupby(by).nunique().max() > 1):
            cells = _summed_up(facts, role, form, codes, by)
            if facts.codes_note:
                doubts.append(facts.codes_note)
            if given or not (role.role == "identifier" and cells.equals(counts)):
                summed.append((form.format(facts.name), cells, role.role))
    roles = {key: "identifier"}
    for name, cells, kept_role in summed:
        while name in parts:
            name += "_"
        parts[name] = cells
        if kept_role in ("label", "outcome", "weight"):
            roles[name] = kept_role
    result = pd.DataFrame(parts).reset_index(drop=True)
    result.attrs = {"roles": roles, "one_row_per": key}
    return result, doubts


def _earlier_form(name: str, earlier: Collection[str], in_log: Collection[str]) -> str | None:
    """A name that the log has too may be that other column's, so such names are tried last."""
    forms = [form for form in _FORMS if form.format(name) in earlier]
    return min(forms, key=lambda form: (form.format(name) in in_log, form != _SAME), default=None)


def _form(facts: Facts, role: ColumnRole, varies: bool) -> str | None:
    """None for free text that differs between a customer's rows."""
    if holds_dates(facts) and facts.notation != "clock":
        return _DAYS
    if not varies:
        return _SAME
    if role.role == "identifier" or (role.role == "ignored" and identifier_reason(facts)):
        return _COUNT
    if facts.is_yes_no:
        return _SHARE
    if facts.kind == "category" or role.role == "label":
        return _SAME
    if facts.kind != "number":
        return None
    if facts.period:
        return _SAME
    words = set(facts.name_words)
    return _TOTAL if words & _ADDED_UP and not words & _NOT_ADDED_UP else _MEAN


def _summed_up(facts: Facts, role: ColumnRole, form: str, codes: pd.Series, by: pd.Index) -> pd.Series:
    """``codes`` number the column's values, and ``by`` gives each row's customer."""
    if form == _DAYS:
        last = pd.Series(_days(facts)).groupby(by).max()
        return last.max() - last
    if form == _SHARE:
        return pd.Series(as_flags(facts.column, facts.name, 0.5)).groupby(by).mean()
    distinct = codes.groupby(by).nunique()
    if form == _COUNT:
        return distinct
    if form == _SAME and distinct.max() <= 1:
        return facts.column.groupby(by).first()
    if form == _SAME and (facts.kind != "number" or role.role == "label" or not facts.period):
        tally = pd.DataFrame({"person": by, "code": codes}).groupby(["person", "code"]).size()
        commonest = (
            tally.sort_values(ascending=False, kind="stable").reset_index().groupby("person").code.first()
        )
        cells = facts.column.groupby(codes.to_numpy()).first()
        return cells.reindex(commonest.reindex(distinct.index)).set_axis(distinct.index)
    numbers = pd.Series(as_numbers(facts.column, facts.name, facts.notation))
    if form == _SAME and facts.period:
        turns = np.exp(2j * np.pi * numbers / facts.period).fillna(0).groupby(by).sum()
        mean = (np.angle(turns) / (2 * np.pi) * facts.period).round(2) % facts.period
        return pd.Series(mean).where(distinct > 0)
    numbers = numbers.groupby(by).sum(min_count=1) if form == _TOTAL else numbers.groupby(by).mean()
    return numbers if facts.notation == "number" else pd.to_timedelta(numbers, "s")


def _days(facts: Facts) -> np.ndarray:
    numbers = as_numbers(facts.column, facts.name, facts.notation)
    if facts.kind != "date" and (days := calendar_days(facts)) is not None:
        dates = pd.to_datetime(pd.Series(days).astype("Int64").astype(str), format="%Y%m%d", errors="coerce")
        return np.floor(as_numbers(dates, facts.name, "date") / DAY)
    unit = 1.0 if facts.kind == "date" else epoch_unit(facts)
    return np.floor(numbers / unit / DAY if unit else numbers)
