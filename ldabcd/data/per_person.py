"""Turning a log, with a row for each order or visit, into a table with one row for each customer."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd

from ldabcd.data.cells import as_flags, as_numbers, columns_of
from ldabcd.data.columns.cycles import DAY
from ldabcd.data.columns.facts import Facts
from ldabcd.data.identifiers import epoch_unit, holds_dates, is_year_month_day
from ldabcd.data.inputs import as_table, named_features
from ldabcd.data.relations.persons import person_codes
from ldabcd.data.roles import ColumnRole, suggest_roles
from ldabcd.errors import InputError

_ADDED_UP = {
    "amount", "total", "subtotal", "spend", "spent", "revenue", "sales", "profit", "cost", "paid", "payment",
    "quantity", "qty", "units", "items", "count", "clicks",
}  # fmt: skip
_NOT_ADDED_UP = {"per", "unit", "rate", "mean", "average", "avg", "pct", "percent", "share"}


def one_row_per(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Sum up a log of orders or visits, so that customers are clustered and not their rows.

    Parameters
    ----------
    table : DataFrame
    key : str
        The column that names the customer. Rows where it is blank are left out, with a warning.

    Returns
    -------
    DataFrame
        The key, the number of ``rows``, and each other column summed up. Amounts and quantities get a total,
        other numbers a mean, yes/no columns a share, categories their commonest value, and other identifiers
        a count. A date becomes the days from the customer's last one to the table's last. A column that is
        the same in all of each customer's rows stays as it is.
    """
    result, doubts = summed_by(table := as_table(table), named_features(table, [key])[0])
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return result


def summed_by(table: pd.DataFrame, position: int) -> tuple[pd.DataFrame, list[str]]:
    """One row for each value of the column at this position, and what the user should be warned of."""
    key, columns, doubts = str(table.columns[position]), columns_of(table), []
    persons = person_codes(columns[position])
    if not (known := persons >= 0).any():
        raise InputError(f"Column {key!r} is empty. Choose the column that names each row's customer.")
    if blanks := np.count_nonzero(~known):
        doubts.append(f"Rows with no {key}, which were left out: {blanks:,}.")
    by = pd.Index(persons[known])
    parts = {key: columns[position][known].groupby(by).first()}
    counts = pd.Series(np.bincount(persons[known]))
    summed = [("rows", counts, "feature")]
    for other, (column, role) in enumerate(zip(columns, suggest_roles(table), strict=True)):
        if (facts := Facts(role.name, column[known])).is_guess:
            doubts.append(
                f"The dates in {facts.name} were read as {facts.notation}. To be sure, write 2024-01-31."
            )
        part = None if other == position else _summed_up(facts, role, by)
        if part and not (role.role == "identifier" and part[1].equals(counts)):
            summed.append((*part, role.role))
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


def _summed_up(facts: Facts, role: ColumnRole, by: pd.Index) -> tuple[str, pd.Series] | None:
    """A new column's name and cells; None for free text that differs between a customer's rows."""
    name, words = facts.name, set(facts.name_words)
    if holds_dates(facts) and facts.notation != "clock":
        last = pd.Series(_days(facts)).groupby(by).max()
        return f"days_since_{name}", last.max() - last
    codes = pd.Series(person_codes(facts.column)).where(lambda code: code >= 0)
    distinct = codes.groupby(by).nunique()
    if distinct.max() <= 1:
        return name, facts.column.groupby(by).first()
    if role.role == "identifier":
        return f"{name}_count", distinct
    if facts.is_yes_no:
        return f"{name}_share", pd.Series(as_flags(facts.column, name, 0.5)).groupby(by).mean()
    if facts.kind == "category" or role.role == "label":
        tally = pd.DataFrame({"person": by, "code": codes}).groupby(["person", "code"]).size()
        commonest = (
            tally.sort_values(ascending=False, kind="stable").reset_index().groupby("person").code.first()
        )
        cells = facts.column.groupby(codes.to_numpy()).first()
        return name, cells.reindex(commonest.reindex(distinct.index)).set_axis(distinct.index)
    if facts.kind != "number":
        return None
    numbers = pd.Series(as_numbers(facts.column, name, facts.notation))
    if facts.period:
        turns = np.exp(2j * np.pi * numbers / facts.period).fillna(0).groupby(by).sum()
        mean = (np.angle(turns) / (2 * np.pi) * facts.period).round(2) % facts.period
        return name, pd.Series(mean).where(distinct > 0)
    if words & _ADDED_UP and not words & _NOT_ADDED_UP:
        name, numbers = f"{name}_total", numbers.groupby(by).sum(min_count=1)
    else:
        name, numbers = f"{name}_mean", numbers.groupby(by).mean()
    return name, numbers if facts.notation == "number" else pd.to_timedelta(numbers, "s")


def _days(facts: Facts) -> np.ndarray:
    numbers = as_numbers(facts.column, facts.name, facts.notation)
    if facts.kind != "date" and is_year_month_day(facts):
        dates = pd.to_datetime(
            pd.Series(numbers).astype("Int64").astype(str), format="%Y%m%d", errors="coerce"
        )
        return np.floor(as_numbers(dates, facts.name, "date") / DAY)
    unit = 1.0 if facts.kind == "date" else epoch_unit(facts)
    return np.floor(numbers / unit / DAY if unit else numbers)
