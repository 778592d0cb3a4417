"""Grouping narratives by what they say. Nothing is random, and the number of groups is not fixed."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.sparse import csr_array
from scipy.spatial.distance import squareform

from warehouse.arrays import Integers

FEWEST_REPORTS = 3
NO_GROUP = -1

# Cosines: between a group's narratives on average, between two groups that are one, and to join a group.
_ALIKE, _SAME, _NEAR = 0.2, 0.35, 0.25
_SAMPLE, _ROUNDS = 2_500, 3
_TERMS_OF_GROUP = 20
_ROWS_AT_ONCE = 10_000
_TIE = 1e-9


def group_narratives(weights: csr_array, lots: Integers, between_rounds: Callable[[], None]) -> Integers:
    """Each row's group, or `NO_GROUP` for one that is like no others.

    Groups are found in a sample: the rows with the lowest `lots`. Later rounds take the first rows that are
    left over, which brings up the small groups.
    """
    groups = np.full(weights.shape[0], NO_GROUP)
    untried = np.diff(weights.indptr) > 0
    for number in range(_ROUNDS):
        left = np.flatnonzero(groups == NO_GROUP) if number else np.argsort(lots, kind="stable")
        if len(sample := left[untried[left]][:_SAMPLE]) < FEWEST_REPORTS:
            break
        untried[sample] = False
        between_rounds()
        found = _without_small(_linked(weights[sample], _ALIKE))
        nearest = _nearest(weights[left], centres(weights[sample], found))
        groups[left] = np.where(nearest == NO_GROUP, NO_GROUP, nearest + groups.max() + 1)
    groups = _without_small(groups)
    # With flatter weights, a rare word of detail does not keep the two halves of one subject apart.
    flatter = _of_length_one(centres(weights, groups).sqrt())
    groups = np.append(_linked(flatter, _SAME), NO_GROUP)[groups]
    return _without_small(_nearest(weights, centres(weights, groups)))


def centres(weights: csr_array, groups: Integers) -> csr_array:
    """Each group's heaviest terms, as a row of length 1."""
    rows = np.flatnonzero(groups != NO_GROUP)
    members = csr_array((np.ones(len(rows)), (groups[rows], rows)), (groups.max(initial=-1) + 1, len(groups)))
    sums = members @ weights
    for start, end in pairwise(sums.indptr):
        own = sums.data[start:end]
        if len(own) > _TERMS_OF_GROUP:
            own[own < np.partition(own, -_TERMS_OF_GROUP)[-_TERMS_OF_GROUP] - _TIE] = 0
    sums.eliminate_zeros()
    return _of_length_one(sums.sorted_indices())


def _of_length_one(rows: csr_array) -> csr_array:
    rows.data /= np.repeat(np.sqrt(rows.power(2).sum(axis=1)), np.diff(rows.indptr))
    return rows


def _linked(rows: csr_array, least_cosine: float) -> Integers:
    """Average linkage: the two most alike groups are joined, until no two are alike enough."""
    if rows.shape[0] < 2:
        return np.zeros(rows.shape[0], np.int64)
    cosines = squareform((rows @ rows.T).toarray(), checks=False)
    tree = linkage(np.round(1 - cosines, 9).clip(0), "average")
    return np.asarray(fcluster(tree, 1 - least_cosine, "distance"), np.int64) - 1


def _nearest(weights: csr_array, centres: csr_array) -> Integers:
    nearest, by_term = np.full(weights.shape[0], NO_GROUP), centres.T.tocsr()
    for start in range(0, len(nearest) if centres.shape[0] else 0, _ROWS_AT_ONCE):
        cosines = weights[start : start + _ROWS_AT_ONCE] @ by_term
        near = np.flatnonzero(cosines.data >= _NEAR)
        row, group = np.searchsorted(cosines.indptr, near, "right") - 1, cosines.indices[near]
        order = np.lexsort((group, -np.round(cosines.data[near], 9), row))
        best = order[np.diff(row[order], prepend=-1) > 0]
        nearest[start + row[best]] = group[best]
    return nearest


def _without_small(groups: Integers) -> Integers:
    """The rest are numbered from 0."""
    is_kept = np.bincount(groups[groups != NO_GROUP]) >= FEWEST_REPORTS
    return np.append(np.where(is_kept, np.cumsum(is_kept) - 1, NO_GROUP), NO_GROUP)[groups]
