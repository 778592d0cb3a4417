"""Ranking narratives by how like some examples they are."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csc_array

from tasks.discover.text.corpus import Corpus
from warehouse.arrays import Floats, Integers, Mask

_TERMS = 30
_WORDS_SHOWN = 4
_WEIGHT_OF_UNLIKE = 0.75


@dataclass(frozen=True)
class Match:
    row: int
    score: float
    """The cosine between the narrative and the terms that mark the examples, from 0 to 1."""
    words: list[str]


@dataclass(frozen=True)
class Likeness:
    corpus: Corpus

    @cached_property
    def _by_term(self) -> csc_array:
        return self.corpus.weights.tocsc()

    def most_like(self, examples: Integers, unlike: Integers, candidates: Mask, most: int) -> list[Match]:
        """Best first. A candidate that has none of the examples' terms is left out."""
        terms, marks = self._marks(examples, unlike)
        shares = self._by_term[:, terms]
        shares.data = shares.data * np.repeat(marks, np.diff(shares.indptr))
        # Rounded, so that ties fall the same way on every machine.
        scores = np.round(shares @ np.ones(len(terms)), 9)
        rows = np.flatnonzero(candidates & (scores > 0))
        rows = rows[np.argsort(-scores[rows], kind="stable")[:most]]
        parts = shares[rows].toarray()
        best = np.argsort(-parts, axis=1, kind="stable")[:, :_WORDS_SHOWN]
        counts = (parts > 0).sum(axis=1)
        words: dict[tuple[int, ...], list[str]] = {}
        matches = []
        for row, own, count in zip(rows.tolist(), terms[best].tolist(), counts.tolist(), strict=True):
            if (key := tuple(own[:count])) not in words:
                words[key] = self.corpus.phrases(key, _WORDS_SHOWN)
            matches.append(Match(row, float(scores[row]), words[key]))
        return matches

    def _marks(self, examples: Integers, unlike: Integers) -> tuple[Integers, Floats]:
        """The terms that the examples use often and other reports seldom, and those that mark the unlike."""
        liked, disliked = self._usage(examples), self._usage(unlike)
        # A few exclusions must not outweigh many examples in what they have in common.
        marks = liked - disliked * len(unlike) / (len(unlike) + 1) * _WEIGHT_OF_UNLIKE
        used = np.flatnonzero(marks)
        order = used[np.argsort(-np.round(marks[used], 9), kind="stable")]
        first, last = order[:_TERMS], order[-_TERMS:]
        terms = np.concatenate([first[marks[first] > 0], last[marks[last] < 0]])
        return terms, marks[terms] / (np.linalg.norm(marks[terms].clip(0)) or 1)

    def _usage(self, rows: Integers) -> Floats:
        """Each term's mean weight in these rows, times how much likelier they are to use it than the rest."""
        size, count = self.corpus.weights.shape
        own, usage = self.corpus.weights[rows], np.zeros(count)
        terms, cell, users = np.unique(own.indices, return_inverse=True, return_counts=True)
        others = self._by_term.indptr[terms + 1] - self._by_term.indptr[terms] - users
        lift = np.log1p(users / max(len(rows), 1) / ((others + 1) / (size - len(rows) + 1)))
        usage[terms] = np.where(others > 0, np.bincount(cell, own.data) / max(len(rows), 1) * lift, 0)
        return usage
