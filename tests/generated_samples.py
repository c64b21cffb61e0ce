"""How the generated samples are made. ``python -m tests.generated_samples`` writes their files again."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ldabcd.data import generators
from ldabcd.data.samples import SAMPLES, sample_path

GENERATORS = {
    "hidden_groups": generators.hidden_groups,
    "noisy_columns": generators.noisy_columns,
    "equivalent_columns": generators.equivalent_columns,
    "thirty_columns": generators.thirty_columns,
    "diagonal_blobs": generators.diagonal_blobs,
    "stripes": generators.stripes,
    "nothing_to_find": lambda: generators.hidden_groups(n_rows=500, n_columns=6, n_groups=0),
}
# A made-up shop's customers. For each segment: its rows, and its typical values.
_SEGMENTS = pd.DataFrame(
    [
        (280, 41, 30, 45, 0.08, 9, 0.75),
        (220, 29, 14, 22, 0.60, 20, 0.85),
        (120, 52, 5, 210, 0.08, 45, 0.30),
        (180, 45, 2, 40, 0.20, 260, 0.10),
    ],
    index=["regulars", "bargain hunters", "big spenders", "lapsed"],
    columns=["rows", "age", "orders", "basket", "discounted", "days", "newsletter"],
)


def customers(seed: int = 0) -> tuple[pd.DataFrame, np.ndarray]:
    """The table, and each row's segment. ``region`` and ``joined`` have nothing to do with the segments."""
    rng = np.random.default_rng(seed)
    typical = _SEGMENTS.loc[rng.permutation(_SEGMENTS.index.repeat(_SEGMENTS["rows"]))]
    n = len(typical)

    def around(column: str, spread: float) -> np.ndarray:
        return typical[column].to_numpy() * rng.lognormal(0, spread, n)

    discounted = typical["discounted"].to_numpy()
    table = pd.DataFrame(
        {
            "customer_id": [f"C{number:04}" for number in range(1, n + 1)],
            "joined": (np.datetime64("2019-01-01") + rng.integers(1500, size=n)).astype(str),
            "region": rng.choice(["north", "south", "east", "west"], n),
            "age": np.where(rng.random(n) < 0.04, np.nan, around("age", 0.2).clip(18, 90).round()),
            "newsletter": np.where(rng.random(n) < typical["newsletter"], "yes", "no"),
            "orders_a_year": np.ceil(around("orders", 0.25)).astype(np.int64),
            "basket_value": around("basket", 0.25).round(2),
            "discount_share": rng.beta(25 * discounted, 25 * (1 - discounted)).round(2),
            "days_since_order": np.ceil(around("days", 0.4)).astype(np.int64),
        }
    )
    return table, typical.index.to_numpy()


def generated_table(name: str) -> pd.DataFrame:
    """A synthetic sample made afresh, as its CSV stores it."""
    if name == "customers":
        return customers()[0]
    sample, design = SAMPLES[name], GENERATORS[name]()
    table = pd.DataFrame(design.X.round(4), columns=[f"x{n + 1}" for n in range(design.X.shape[1])])
    if sample.label:
        table[sample.label] = ["noise" if k < 0 else chr(ord("A") + k) for k in design.labels]
    return table


if __name__ == "__main__":
    for name in (*GENERATORS, "customers"):
        generated_table(name).to_csv(sample_path(name), index=False)
