"""Plain float64 versions of the engine's tuned kernels, written from their definitions."""

import numpy as np
from scipy.linalg import eigvalsh


def distances(a, b, weights, manhattan=False):
    steps = np.abs(a[:, None, :].astype(float) - b[None, :, :]) ** (1 if manhattan else 2)
    shared = (~np.isnan(steps) * weights).sum(axis=2)
    with np.errstate(invalid="ignore"):
        total = np.nansum(steps * weights, axis=2) * weights.sum() / shared
    return total if manhattan else np.sqrt(total)


def affinity(dissimilarities, beta):
    pairs = ~np.eye(len(dissimilarities), dtype=bool)
    return np.exp(-beta * dissimilarities.astype(float) / dissimilarities[pairs].mean()) * pairs


def conductance(affinity, members):
    volumes = affinity[members].sum(), affinity[~members].sum()
    return affinity[members][:, ~members].sum() / min(volumes) if min(volumes) else 1.0


def second_eigenvalue(affinity):
    """Of the transition matrix D⁻¹A, whose eigenvalues solve A v = λ D v."""
    return eigvalsh(affinity.astype(float), np.diag(affinity.sum(axis=1, dtype=float)))[-2]


def cq2(affinity, members):
    gap = 1 - second_eigenvalue(affinity)
    return 1 - (conductance(affinity, members) - gap) / (np.sqrt(8 * gap) - gap)


def walk(affinity, allowed, start, draws, size, energy, cost, restart=0.0):
    """Rows, energies and conductances, with conductance recomputed at every step."""
    rows, energies, conductances = [start], [energy], []
    for go_home, choice in draws:
        conductances.append(conductance(affinity, np.isin(np.arange(len(affinity)), rows)))
        if len(rows) > 1:
            changes = np.diff(conductances)[-3:]
            energies.append(energies[-1] - changes.sum() / 3 - cost)
        edges = affinity[start if go_home < restart else rows[-1]] * allowed
        if len(set(rows)) >= size or energies[-1] <= 0 or not edges.any() or len(rows) == len(draws):
            break
        rows.append(int(np.searchsorted(np.cumsum(edges), choice * edges.sum(), side="right")))
    return rows, energies, conductances


def blobs(seed, sizes, n_columns=2, spread=0.3):
    """Round groups around random centres, and each row's group."""
    rng = np.random.default_rng(seed)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    return rng.normal(rng.uniform(-2, 2, (len(sizes), n_columns))[labels], spread), labels


def blob_affinity(seed, sizes, beta, **shape):
    points, _ = blobs(seed, sizes, **shape)
    return affinity(distances(points, points, np.ones(points.shape[1])), beta)


def best_match(clusters, truth):
    """The highest F1 of any cluster against a mask, and that cluster."""
    scores = [2 * truth[c.members].sum() / (c.size + truth.sum()) for c in clusters]
    return (max(scores), clusters[np.argmax(scores)]) if scores else (0.0, None)


def outcome(model):
    """All that two runs with one seed must share."""
    clusters = [(c.members.tolist(), c.weights.tolist(), c.cq, str(c.votes)) for c in model.clusters_]
    return clusters, np.nan_to_num(model.history_).tolist()
