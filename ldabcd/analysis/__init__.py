"""Questions asked of a result: projections, descriptions, CQ landscapes, comparisons."""
