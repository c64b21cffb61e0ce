"""Working out once what the text, the summary, the workbook and the report each ask about a cluster."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from ldabcd.analysis.describe.original_values import Quantity
from ldabcd.model.cluster import Cluster
from ldabcd.run.record import Run

Answer = TypeVar("Answer")


def remembered(question: Callable[[Run, Any], Answer]) -> Callable[[Run, Any], Answer]:
    """Keeps the answer on a cluster or quantity while its run lives. It must not depend on ``run.names``."""
    answers: WeakKeyDictionary[Run, dict[Cluster | Quantity, Answer]] = WeakKeyDictionary()

    @wraps(question)
    def ask(run: Run, cluster: Any) -> Answer:
        if not isinstance(cluster, Cluster | int | tuple):  # rows that a user selected
            return question(run, cluster)
        known = answers.setdefault(run, {})
        if cluster not in known:
            known[cluster] = question(run, cluster)
        return known[cluster]

    return ask
