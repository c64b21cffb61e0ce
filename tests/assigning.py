"""New rows with their clusters, as the dashboard and the command put them together."""

from ldabcd.export.labelled import score_rows, with_clusters


def assign_rows(run, table):
    return with_clusters(table, score_rows(run, table)[0], run.names)
