"""The numbers of groups side by side, as bars in a table. Plain HTML keeps it small and quick to draw."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ldabcd.analysis.counts import best_counts
from ldabcd.model.counts import Count
from ldabcd.plots.theme import ACCENT, REST, translucent

# Each row's title, its meaning, and how its figures are written.
_ROWS = {
    "steadiness": ("Steadiness", "The share of agents that found a group, averaged over the groups", ".0%"),
    "separation": (
        "Separation",
        "The mean silhouette: 0 if rows are as near the next group, at most 1",
        ".2f",
    ),
    "smallest": (
        "Smallest",
        "The smallest group's share of the rows",
        ".0%",
    ),
}
_STYLE = """<style>
.counts { border-collapse: separate; border-spacing: 2px; font-size: .7rem; line-height: 1.6 }
.counts th, .counts td { min-width: 2.1rem; padding: 0; text-align: center; font-weight: 400 }
.counts td { background: bottom / 88% 3px no-repeat; padding-bottom: 2px }
.counts th[scope=row] { text-align: right; padding-right: .3rem }
@media (max-width: 480px) { .counts { font-size: .62rem } .counts th, .counts td { min-width: 1.7rem } }
</style>"""


def counts_chart(counts: Sequence[Count]) -> str:
    """A column for each number of groups. The best are in colour, and the suggested one has a star."""
    best, ordered = best_counts(counts), sorted(counts, key=lambda count: count.n_groups)
    marks = dict.fromkeys(best, "☆") | {best[0]: "★"}
    shades = dict.fromkeys(best, translucent(ACCENT, 0.7)) | {best[0]: ACCENT}
    heads = "".join(f'<th scope="col">{marks.get(c.n_groups, "")}{c.n_groups}</th>' for c in ordered)
    rows = [f'<th scope="row">Groups</th>{heads}']
    for name, (title, meaning, form) in _ROWS.items():
        bars = (_bar(getattr(c, name), form, shades.get(c.n_groups, translucent(REST, 0.6))) for c in ordered)
        rows.append(f'<th scope="row" title="{meaning}">{title}</th>{"".join(bars)}')
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'{_STYLE}<table class="counts" aria-label="The numbers of groups compared">{body}</table>'


def _bar(value: float, form: str, colour: str) -> str:
    if math.isnan(value):
        return '<td title="The agents did not vote on all of these groups">–</td>'
    fill = f"linear-gradient(to right, {colour} {max(value, 0):.0%}, {translucent(REST, 0.2)} 0)"
    return f'<td style="background-image: {fill}">{value:z{form}}</td>'
