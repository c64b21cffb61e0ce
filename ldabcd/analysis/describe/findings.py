"""All that is said of each cluster, in one table for a notebook."""

from __future__ import annotations

import pandas as pd

from ldabcd.analysis.describe.rule import range_rule
from ldabcd.analysis.describe.summary import summary_table
from ldabcd.analysis.describe.title import titles
from ldabcd.analysis.levels import evidence_text
from ldabcd.run.record import Run


def findings_table(run: Run) -> pd.DataFrame:
    """The summary table, with each cluster's title, its evidence in words, and its rule."""
    table, clusters = summary_table(run), run.result.clusters
    rules = [range_rule(run, cluster) for cluster in clusters]
    table.insert(1, "title", titles(run))
    table.insert(list(table).index("evidence") + 1, "evidence kind", table.pop("evidence kind"))
    table.insert(list(table).index("evidence kind") + 1, "votes", table.pop("votes"))
    table["evidence sentence"] = [evidence_text(cluster) for cluster in clusters]
    table["rule"] = [rule.text for rule in rules]
    table["precision"] = [rule.precision for rule in rules]
    table["recall"] = [rule.recall for rule in rules]
    table["standing"] = table.pop("standing")  # released columns keep their places
    return table.rename_axis("label")
