"""The profile table with its shading: as HTML for the dashboard and the report, and in a workbook."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

import jinja2
import numpy as np

from ldabcd.analysis.profile import Profile
from ldabcd.plots.theme import ABOVE, BELOW, REST, cluster_colour, shortened, translucent
from ldabcd.run.record import Run

if TYPE_CHECKING:
    import xlsxwriter

# As many statistics as fit across a page or a slide.
SLIDE_COLUMNS = 10
_SHADES, _DEEPEST = 5, 0.6

# Styles are inline so that they come along when the table is copied. Translucent shades suit either theme.
_TABLE = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string("""
{% set cell = "padding: .3rem .55rem; border: 0; border-bottom: 1px solid rgba(128,134,150,.25);" %}
{% set number = cell + " text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums;" %}
{% set head = cell + " text-align: right; vertical-align: bottom; font-weight: 600; overflow-wrap: normal;" %}
<div style="overflow-x: auto">
<table class="profile" style="border-collapse: collapse; width: 100%; font-size: .875rem; line-height: 1.35">
{% if weighted %}
<caption style="caption-side: bottom">Medians and shares are weighted; rows are not.</caption>
{% endif %}
<tr><td style="{{ cell }}"></td><th scope="col" style="{{ head }}">Rows</th>
{% for full, feature, measure in heads %}
<th scope="col" style="{{ head }}" title="{{ full }}">
{%- for part in feature.split("_") %}{{ part }}{% if not loop.last %}_<wbr>{% endif %}{% endfor -%}
<br><span style="font-weight: 400; opacity: .7">{{ measure }}</span></th>
{% endfor %}
</tr>
{% for name, colour, size, cells in rows %}
<tr style="font-weight: {{ 600 if loop.last else 400 }}">
<th scope="row" style="{{ cell }} padding-left: .2rem; text-align: left;
  font-weight: inherit; min-width: {{ [name | length + 3, 22] | min }}ch">
{%- if not loop.last %}<span style="color: {{ colour }}">●</span> {% endif %}{{ name }}</th>
<td style="{{ number }}">{{ "{:,}".format(size) }}</td>
{% for text, shade in cells %}<td style="{{ number }} background: {{ shade }}">{{ text }}</td>{% endfor %}
</tr>
{% endfor %}
</table></div>
""")


def profile_caption(shown: Profile, whole: Profile) -> str:
    caption = (
        "Medians and shares in the table's own units, leaving out blank cells. Red is above the value for "
        "all rows and blue is below it; the deeper the shade, the further."
    )
    if (count := len(shown.statistics)) < len(whole.statistics):
        caption += f" Showing the {count} of {len(whole.statistics):,} figures where clusters differ most."
    return caption


def profile_html(run: Run, profile: Profile) -> str:
    """One table element, in which all of the user's text is escaped."""
    colours = [cluster_colour(run.result.number(position)) for position in profile.clusters] + [REST] * 2
    heads = [
        (key, shortened(s.feature, 30), s.measure if s.level is None else f"is {shortened(s.level, 24)}")
        for key, s in profile.statistics.items()
    ]
    texts = zip(*map(profile.texts, profile.statistics), strict=True)
    shades = [[translucent(*_shade(step)) for step in row] for row in _steps(profile)]
    rows = [
        (shortened(name, 60), colour, size, zip(cells, row_shades, strict=True))
        for (name, size), colour, cells, row_shades in zip(
            profile.values["rows"].items(), colours, texts, shades, strict=False
        )
    ]
    return _TABLE.render(heads=heads, rows=rows, weighted=run.row_weights is not None)


def shade_sheet(book: xlsxwriter.Workbook, title: str, profile: Profile) -> None:
    """Shade a sheet that holds ``profile.values``, index first, and show its shares as percentages."""
    from xlsxwriter.utility import xl_rowcol_to_cell

    is_share = [statistic.level is not None for statistic in profile.statistics.values()]
    alike = defaultdict(list)
    for (row, column), step in np.ndenumerate(_steps(profile)):
        alike[step, is_share[column]].append(xl_rowcol_to_cell(row + 1, column + 2))
    for (step, share), cells in alike.items():
        colour, opacity = _shade(step)
        on_white = bytes(round(255 + opacity * (part - 255)) for part in bytes.fromhex(colour[1:]))
        style = book.add_format({"bg_color": f"#{on_white.hex()}"} | ({"num_format": "0%"} if share else {}))
        condition = {"type": "formula", "criteria": "=TRUE", "format": style, "multi_range": " ".join(cells)}
        book.get_worksheet_by_name(title).conditional_format(cells[0], condition)


def _steps(profile: Profile) -> np.ndarray:
    """Differences in whole shades, rounded towards none, so that slight ones leave the table calm."""
    return np.trunc(profile.differences.fillna(0).to_numpy() * (_SHADES + 0.99)).astype(int)


def _shade(step: int) -> tuple[str, float]:
    return ABOVE if step > 0 else BELOW, round(_DEEPEST * (abs(step) / _SHADES) ** 1.5, 3)
