"""Finding the order of answers such as "Hate it", "Meh" and "Love it" from how they go with other columns.

Steps of a scale go together as slices of smooth traits do: neighbouring answers meet often, and the two ends
seldom. True categories do not, since no two of them are further apart than the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import NormalDist

import numpy as np

from ldabcd.data.cells import as_numbers
from ldabcd.data.columns.facts import Facts
from ldabcd.data.columns.scales import LEAST_STEPS, MOST_STEPS, NO_ANSWER
from ldabcd.engine.core.quality import spaced

# Orders are sought on this many rows, and beside this many columns.
_MOST_ROWS, _MOST_COLUMNS = 5000, 200
_SLICES = 10
# Of each set of words, this many columns are judged, each beside the few that go with it most.
_JUDGED, _PARTNERS = 10, 5
# A pair goes together if its likelihood ratio is this many standard deviations above chance.
_LEAST_Z = 8.0
# Answers that agree more closely than this state one fact twice.
_CORRELATIONS = np.linspace(-0.94, 0.94, 95)
_TERMS = 80
# On drawn tables, slices of normal traits leave under 0.07 unexplained, and three true classes 0.15 to 0.9.
# Skewed traits and people who favour the ends leave more, so columns with the same words get more room.
_MOST_MISFIT, _MOST_MISFIT_ALIKE, _NEIGHBOUR_LIFT = 0.1, 0.35, 1.5
_LEAST_STEP_Z = 3.0


def add_shown_orders(columns: Iterable[Facts]) -> None:
    """Give an ``order`` to the columns of words whose order the others show."""
    facts = sorted(columns, key=lambda f: (not f.may_have_order, f.name))
    unordered = {
        index: tuple(sorted(word for word in f.words if not NO_ANSWER.fullmatch(word.lower())))
        for index, f in enumerate(facts)
        if f.may_have_order
    }
    unordered = {index: words for index, words in unordered.items() if len(words) >= LEAST_STEPS}
    if not unordered:
        return
    codes = {
        index: steps
        for index, f in enumerate(facts[:_MOST_COLUMNS])
        if (steps := _steps(f, unordered.get(index, f.order))) is not None
    }
    if len(facts[0].column) > _MOST_ROWS:
        # Evenly from the sorted rows, so that their order in the table does not matter.
        key = sum(np.sin(1 + index) * steps for index, steps in codes.items())
        rows = spaced(np.argsort(key), _MOST_ROWS)
        codes = {index: steps[rows] for index, steps in codes.items()}
    worded = {index for index in codes if facts[index].kind == "category"}
    for index, order in _shown_orders(codes, unordered, worded).items():
        facts[index].order, facts[index].order_is_shown = order, True


def _steps(facts: Facts, words: tuple[str, ...]) -> np.ndarray | None:
    """Each row's place among the words, or its slice of the numbers; −1 where blank."""
    if facts.period or len(words) > MOST_STEPS:
        return None
    if words:
        return np.nan_to_num(facts.ranks(words), nan=-1).astype(np.int8)
    if facts.kind != "number" or not len(facts.ordinary):
        return None
    numbers = as_numbers(facts.column, facts.name, facts.notation)
    cuts = np.unique(spaced(facts.ordinary, _SLICES + 1)[:-1])
    return np.where(np.isnan(numbers), -1, cuts.searchsorted(numbers)).astype(np.int8)


def _shown_orders(
    codes: Mapping[int, np.ndarray], unordered: Mapping[int, tuple[str, ...]], worded: set[int]
) -> dict[int, tuple[str, ...]]:
    """The words in order, for those ``unordered`` columns whose order shows. Which end is low does not.

    ``codes`` has each column's steps, or places among its sorted words, with −1 for blanks.
    """
    starts = dict(zip(codes, range(0, len(codes) * MOST_STEPS, MOST_STEPS), strict=True))
    flags = np.hstack(
        [column[:, None] == np.arange(MOST_STEPS) for column in codes.values()], dtype=np.float32
    )
    by_words = defaultdict(list)
    for column in (column for column in codes if column in unordered):
        by_words[unordered[column]].append(column)
    pairs: dict[tuple[str, ...], list[tuple[np.ndarray, int]]] = {}
    ranks: dict[tuple[str, ...], np.ndarray] = {}
    for words, columns in by_words.items():
        pairs[words] = []
        for column in columns[:_JUDGED]:
            counts = (flags[:, starts[column] :][:, : len(words)].T @ flags).astype(float)
            tables = counts.reshape(len(words), len(codes), MOST_STEPS).swapaxes(0, 1)
            strengths = np.where(np.array(list(codes)) == column, 0, _association(tables))
            for index in np.argsort(-strengths, kind="stable")[:_PARTNERS]:
                if strengths[index] > _LEAST_Z:
                    pairs[words].append((tables[index], list(codes)[index]))
        if pairs[words]:
            ranks[words] = _by_first_axis([table for table, _ in pairs[words]])
    found = {}
    for words, order in ranks.items():
        in_order = [
            _rising(table[order][:, ranks.get(unordered.get(partner, ()), slice(None))])
            for table, partner in pairs[words]
        ]
        alike = [
            t for t, (_, other) in zip(in_order, pairs[words], strict=True) if unordered.get(other) == words
        ]
        most = _MOST_MISFIT_ALIKE if alike and _neighbours_meet(np.array(alike)) else _MOST_MISFIT
        # Among other answers a step may be doubtful, as "don't know" is. Beside numbers alone none may, and
        # three words are as likely to be three groups.
        rises = _step_rises(in_order)
        needed = max(2, len(rises) / 2) if any(p in worded for _, p in pairs[words]) else max(3, len(rises))
        if rises.sum() >= needed and _misfit(in_order) < most:
            found[words] = tuple(words[step] for step in order)
    return {column: found[words] for column, words in unordered.items() if words in found}


def _independent(tables: np.ndarray) -> np.ndarray:
    rows, columns = tables.sum(axis=-1, keepdims=True), tables.sum(axis=-2, keepdims=True)
    return rows * columns / np.maximum(rows.sum(axis=-2, keepdims=True), 1)


def _deviance(tables: np.ndarray, expected: np.ndarray) -> np.ndarray:
    return 2 * (tables * np.log(np.maximum(tables, 1) / np.maximum(expected, 1e-12))).sum(axis=(-2, -1))


def _freedom(tables: np.ndarray) -> np.ndarray:
    return (tables.any(axis=-1).sum(axis=-1) - 1) * (tables.any(axis=-2).sum(axis=-1) - 1)


def _association(tables: np.ndarray) -> np.ndarray:
    """In standard deviations above chance. A partner with two values can show no order, and gets 0."""
    freedom = np.maximum(_freedom(tables), 1)
    z = (_deviance(tables, _independent(tables)) - freedom) / np.sqrt(2 * freedom)
    return np.where(tables.any(axis=-2).sum(axis=-1) >= LEAST_STEPS, z, 0)


def _by_first_axis(tables: Sequence[np.ndarray]) -> np.ndarray:
    """The order of the tables' rows along the first axis of correspondence analysis."""
    counts, expected = np.hstack(tables), np.hstack([_independent(table) for table in tables])
    rows, columns = (np.sqrt(np.maximum(counts.sum(axis=axis), 1)) for axis in (1, 0))
    order = np.argsort(np.linalg.svd((counts - expected) / np.outer(rows, columns))[0][:, 0] / rows)
    return order if order[0] < order[-1] else order[::-1]


def _rising(table: np.ndarray) -> np.ndarray:
    """With the partner turned round if need be, as for a question that is asked the other way."""
    trend = np.arange(len(table)) @ (table - _independent(table)) @ np.arange(table.shape[1])
    return table if trend >= 0 else table[:, ::-1]


def _step_rises(tables: Sequence[np.ndarray]) -> np.ndarray:
    """Whether the partners' mean rank tells each answer from the one before it."""
    total = np.zeros(len(tables[0]) - 1)
    for table in tables:
        shares, counts = table.sum(axis=0) / table.sum(), np.maximum(table.sum(axis=1), 1e-9)
        ranks = shares.cumsum() - shares / 2
        means = table @ ranks / counts
        within = max((table * (ranks - means[:, None]) ** 2).sum() / table.sum(), 1e-9)
        total += np.diff(means) / np.sqrt(within * (1 / counts[1:] + 1 / counts[:-1]))
    return np.asarray(total > _LEAST_STEP_Z * np.sqrt(len(tables)))


def _neighbours_meet(tables: np.ndarray) -> bool:
    """For columns with the same words: whether each two neighbouring answers meet more than distant ones."""
    seen, expected = tables.sum(axis=0), np.maximum(_independent(tables).sum(axis=0), 1e-9)
    far = np.abs(np.subtract.outer(*[np.arange(len(seen))] * 2)) > 1
    lifts = (seen + seen.T).diagonal(1) / (expected + expected.T).diagonal(1)
    return bool(lifts.min() > _NEIGHBOUR_LIFT * seen[far].sum() / expected[far].sum())


def _misfit(tables: Sequence[np.ndarray]) -> float:
    """The share of the association that smooth traits leave unexplained, at the high end of its error."""
    association = misfit = variance = 0.0
    for table in tables:
        table = table[table.any(axis=1)][:, table.any(axis=0)]
        freedom = _freedom(table)
        association += _deviance(table, _independent(table)) - freedom
        misfit += _deviance(table, _sliced_normals(table)).min() - (freedom - 1)
        variance += 2 * freedom
    return float((misfit + np.sqrt(variance)) / association)


def _sliced_normals(table: np.ndarray) -> np.ndarray:
    """The counts expected of two normal traits that are cut at the table's margins, for each correlation.

    This is Mehler's expansion of their density in Hermite polynomials.
    """
    rows, columns = (_hermite_integrals(table.sum(axis=axis) / table.sum()) for axis in (1, 0))
    powers = _CORRELATIONS[:, None] ** np.arange(_TERMS)
    shares = (powers[:, None, :] * rows.T) @ columns
    # A few people answer at random.
    return 0.98 * table.sum() * np.maximum(shares, 0) + 0.02 * _independent(table)


def _hermite_integrals(shares: np.ndarray) -> np.ndarray:
    """Terms × slices: each orthonormal Hermite polynomial, integrated over slices of a normal density."""
    cuts = np.array([NormalDist().inv_cdf(p) for p in np.r_[0, shares.cumsum()].clip(1e-12, 1 - 1e-12)])
    terms = [np.zeros(len(cuts)), np.exp(-(cuts**2) / 2) / np.sqrt(2 * np.pi)]
    for degree in range(1, _TERMS - 1):
        terms.append((cuts * terms[-1] - np.sqrt(degree - 1) * terms[-2]) / np.sqrt(degree))
    return np.vstack([shares, -np.diff(terms[1:]) / np.sqrt(np.arange(1, _TERMS))[:, None]])
