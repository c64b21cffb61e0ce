"""A finished run: the table, how it was searched, and what was found."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ldabcd.data.columns.choice import ColumnType
from ldabcd.data.columns.facts import Facts
from ldabcd.data.prepare import Preparation
from ldabcd.data.roles import ColumnRole, is_quantity
from ldabcd.engine.core.space import VectorSpace
from ldabcd.errors import InputError
from ldabcd.model.cluster import Result
from ldabcd.model.scoring.scorer import Scorer, Scores
from ldabcd.parameters import PARAMETERS, Settings
from ldabcd.run.weights import column_weights

# The names of tables that came from no file.
PASTED, STANDARD_INPUT = "pasted.txt", "-"


@dataclass(frozen=True)
class Source:
    """Where a table came from: a file's name with the reading options the user set, or a sample's name.

    ``in_parts`` marks a folder, or a file too large to be read at once. ``parsing`` is the reader's record
    of how each column was parsed, by which new rows are read. ``one_row_per`` is the column by which the
    file's rows were summed up, if they were.
    """

    name: str = "table"
    is_sample: bool = False
    read_options: dict[str, Any] = field(default_factory=dict)
    in_parts: bool = False
    parsing: str = field(default="", compare=False, repr=False)
    one_row_per: str | None = None

    @property
    def is_from_python(self) -> bool:
        """Whether the table was handed to the estimator, so that there is no file to name."""
        return self == Source(one_row_per=self.one_row_per)


@dataclass(frozen=True)
class Whole:
    """Exact counts of a table's rows: all of them, those in each cluster, and those in none."""

    n_rows: int
    sizes: tuple[int, ...]
    n_unassigned: int

    @classmethod
    def of(cls, memberships: np.ndarray) -> Whole:
        sizes = tuple(int(np.count_nonzero(column)) for column in memberships.T)
        return cls(len(memberships), sizes, int(np.count_nonzero(~memberships.any(axis=1))))

    def __add__(self, other: Whole) -> Whole:
        sizes = tuple(ours + theirs for ours, theirs in zip(self.sizes, other.sizes, strict=True))
        return Whole(self.n_rows + other.n_rows, sizes, self.n_unassigned + other.n_unassigned)


@dataclass(eq=False)
class Run:
    """Everything that analyses, figures, exports and saved files are made from.

    ``parameters`` has every name in PARAMETERS, with the seed that was used. ``names`` has one for each
    cluster, and is the only part that changes. If there is a ``whole``, then ``table`` and ``result`` are of
    an even sample of a larger table, and ``whole`` counts the rows of that. ``sample_weight`` is what was
    given to the estimator's ``fit``. A run that was saved without its rows has an empty ``table``, clusters
    with no members, and a ``whole``.
    """

    table: pd.DataFrame
    roles: tuple[ColumnRole, ...]
    source: Source
    parameters: dict[str, Any]
    preparation: Preparation
    result: Result
    names: list[str]
    whole: Whole | None = None
    sample_weight: np.ndarray | None = None
    # The names that the user gave to groups of other levels, by key.
    kept_names: dict[str, str] = field(default_factory=dict)
    # From the fit or from a saved file. It holds only while the clusters are those that it was made for.
    kept_scorer: Scorer | None = None
    # Whether it was first saved by a release whose guided search found other clusters.
    earlier_search: bool = False

    @cached_property
    def scorer(self) -> Scorer:
        """What places new rows, and says how sure each place is."""
        kept, regions = self.kept_scorer, [id(cluster.region) for cluster in self.result.clusters]
        if kept is not None and list(map(id, kept.regions)) == regions:
            return kept
        return Scorer.of(self.space, self.result, self.parameters["assign_leftover"])

    @cached_property
    def scores(self) -> Scores:
        """Of the table's own rows."""
        return self.scorer.score(self.space)

    @cached_property
    def row_weights(self) -> np.ndarray | None:
        """How many of the population each row stands for, or None if all rows count alike."""
        if self.sample_weight is not None or (position := self.position_of("weight")) is None:
            return self.sample_weight
        return column_weights(self.table.iloc[:, position], self.columns[position])

    @property
    def has_rows(self) -> bool:
        return len(self.table) > 0

    @property
    def n_rows(self) -> int:
        """Of the whole table, also where the run holds only a sample."""
        return self.whole.n_rows if self.whole else len(self.table)

    @property
    def counts(self) -> Whole:
        """Of the whole table, likewise."""
        return self.whole or Whole.of(self.result.memberships())

    def require_rows(self, purpose: str) -> None:
        if not self.has_rows:
            raise InputError(
                f"{purpose} needs the table's rows, and this run was saved without them. It can still assign "
                "new rows. For the rest, open a run that was saved with its rows."
            )

    @cached_property
    def outcomes(self) -> list[int]:
        """The positions of the columns to compare by cluster. A label that is a quantity is one."""
        return [
            position
            for position, column in enumerate(self.roles)
            if column.role == "outcome" or (column.role == "label" and is_quantity(self.facts(position)))
        ]

    def facts(self, position: int) -> Facts:
        """What an outcome or label holds, under the type that the user gave it."""
        chosen = self.roles[position].chosen_type
        return Facts(self.columns[position], self.table.iloc[:, position], chosen, summed=True)

    @cached_property
    def space(self) -> VectorSpace:
        return self.preparation.space(self.table)

    @property
    def settings(self) -> Settings:
        return Settings.of(self.parameters)

    @property
    def plain_parameters(self) -> dict[str, Any]:
        """As Python's own types, since the estimator also takes NumPy's."""
        return {
            name: value if value is None or isinstance(value, str) else PARAMETERS[name].kind(value)
            for name, value in self.parameters.items()
        }

    @property
    def columns(self) -> tuple[str, ...]:
        """Column names, by the positions that weights and features use."""
        return self.preparation.columns

    @cached_property
    def feature_names(self) -> tuple[str, ...]:
        """What to call the weight at each position: its column, or one name for its indicator columns."""
        labels = {feature.position: feature.label for feature in self.preparation.features}
        return tuple(labels.get(position, name) for position, name in enumerate(self.columns))

    @property
    def features(self) -> list[int]:
        """The position of each feature's weight; ``preparation.positions`` has all their columns."""
        return sorted(feature.position for feature in self.preparation.features)

    def position_of(self, role: str) -> int | None:
        """The first column with this role, such as "label" or "identifier"."""
        return next((position for position, column in enumerate(self.roles) if column.role == role), None)


def chosen_types(roles: Sequence[ColumnRole]) -> dict[int, ColumnType]:
    """The types that the user gave to columns, by position."""
    return {p: c.chosen_type for p, c in enumerate(roles) if c.chosen_type}


def default_name(result: Result, position: int, as_segment: bool = False) -> str:
    return f"{'Segment' if as_segment else 'Cluster'} {result.number(position) + 1}"


def has_default_name(run: Run, position: int) -> bool:
    """Such a cluster is listed with a suggested title."""
    return run.names[position] in (default_name(run.result, position, either) for either in (False, True))


def checked_names(names: Sequence[str], count: int) -> list[str]:
    given = list(names) if pd.api.types.is_list_like(names) else [names]
    if len(given) != count:
        raise InputError(
            f"The run has {count} clusters, but there are {len(given)} names. Give one for each."
        )
    if not all(isinstance(name, str) and name.strip() for name in given) or len(set(given)) < count:
        raise InputError("Each cluster needs a name of its own. Give texts that differ and are not empty.")
    return [str(name) for name in given]
