import numpy as np
import pandas as pd

from ldabcd.run.new_rows import doubts
from tests.planted import planted_run


def test_new_cells_that_are_unlike_the_runs_are_named():
    table = pd.DataFrame(
        {"when": pd.date_range("2024-01-01", periods=60), "risk": ["low", "medium", "high"] * 20}
    )
    table = table.join(pd.get_dummies(np.tile(list("NESW"), 15), prefix="side", dtype=int))
    run = planted_run(table, table.index < 20)
    assert doubts(run, table) == []
    new = table[:2].assign(
        when=["03/04/2024", "05/04/2024"], risk=["LOW", "grave"], side_W=[1, 0], side_N=[1, 0]
    )
    found = doubts(run, new)
    assert found[0].startswith("No date in when shows whether the day or the month comes first")
    assert found[1:] == [
        "risk has categories that the run never saw: grave.",
        "side_* counts as blank where several say yes. Such rows: 1.",
    ]


def test_true_and_false_match_in_any_case():
    table = pd.DataFrame({"x": range(20), "member": [True] * 10 + [False] * 10})
    run = planted_run(table, table.member)
    from_excel = table.assign(member=table.member.map({True: "TRUE", False: "FALSE"}))
    assert doubts(run, from_excel) == []
    assert (run.preparation.space(from_excel).values == run.space.values).all()
