"""Words for a group of narratives: a label for people, and phrases for a filter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from tasks.discover.text.corpus import Corpus
from tasks.discover.text.grouping import centres
from warehouse.arrays import Integers, Mask

_PHRASES = 3
_SHARE_OF_HEAVIEST = 0.4
_TERMS_TRIED = 10
_SHORT_WORD = 3


@dataclass(frozen=True)
class Description:
    label: str
    typical: int
    """The row nearest to the group's centre."""
    phrases: list[str]
    found: int
    """How many of the group's narratives have one of the phrases."""


def describe(corpus: Corpus, weights: csr_array, texts: pa.Array, groups: Integers) -> Iterator[Description]:
    """Of each group in turn. `weights` and `texts` are the rows of the corpus that were grouped."""
    users = np.bincount(weights.indices, minlength=weights.shape[1])
    found, texts = centres(weights, groups), pc.utf8_lower(texts)
    centre = np.zeros(weights.shape[1])
    for group in range(found.shape[0]):
        span, rows = slice(*found.indptr[group : group + 2]), np.flatnonzero(groups == group)
        order = np.argsort(-np.round(found.data[span], 9), kind="stable")
        terms, weight = found.indices[span][order], found.data[span][order]
        label = ", ".join(corpus.phrases(terms[weight > _SHARE_OF_HEAVIEST * weight[0]].tolist(), _PHRASES))
        centre[terms] = weight
        typical = rows[np.round(weights[rows] @ centre, 9).argmax()]
        centre[terms] = 0
        tried, own = (
            [_findable(corpus.phrases([term], 1)[0]) for term in terms[:_TERMS_TRIED]],
            texts.take(rows),
        )
        hits = np.array([pc.match_substring(own, each).to_numpy(zero_copy_only=False) for each in tried])
        chosen = _best_filter(hits, users[terms[:_TERMS_TRIED]])
        yield Description(
            label, int(typical), [tried[at] for at in chosen], int(hits[chosen].any(axis=0).sum())
        )


def _findable(phrase: str) -> str:
    """A short word is inside many others: "oil" is in "spoiler"."""
    return f" {phrase} " if len(phrase) <= _SHORT_WORD and phrase.isascii() else phrase


def _best_filter(hits: Mask, users: Integers) -> Sequence[int]:
    """Adds phrases while they find the group better: the F-score, with a miss counted as twice a stray."""
    strays, size = (users - hits.sum(axis=1)).clip(0), hits.shape[1]
    chosen: list[int] = []
    best = -1.0
    for _ in range(_PHRASES):
        found = (hits | hits[chosen].any(axis=0)).sum(axis=1)
        scores = 3 * found / (2 * size + found + strays + strays[chosen].sum())
        if scores.max() <= best:
            break
        best = scores.max()
        chosen.append(int(scores.argmax()))
    return chosen
