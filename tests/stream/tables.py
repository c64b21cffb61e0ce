"""A sorted table with two plain groups, and folders of its parts."""

import numpy as np
import pandas as pd


def shop(n_rows=4000):
    """The last third of the rows are one group, so a sample from the top would miss it."""
    random = np.random.default_rng(0)
    late = np.arange(n_rows) >= 2 * n_rows // 3
    return pd.DataFrame(
        {
            "id": np.arange(n_rows),
            "spend": (random.normal(50, 2, n_rows) + 60 * late).round(3),
            "visits": (random.normal(20, 1, n_rows) + 30 * late).round(3),
            "class": np.where(late, "trade", "retail"),
        }
    )


def write_parts(table, folder, suffix, n_parts=4, **options):
    folder.mkdir(parents=True)
    for number, rows in enumerate(np.array_split(np.arange(len(table)), n_parts)):
        part, path = table.iloc[rows], folder / f"part-{number}{suffix}"
        (part.to_parquet if suffix == ".parquet" else part.to_csv)(path, index=False, **options)
    return folder
