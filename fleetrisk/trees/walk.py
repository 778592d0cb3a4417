"""Walks of a graph that need no recursion, since a tree may be thousands of gates deep."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

K = TypeVar("K", bound=Hashable)


def post_order(roots: Iterable[K], children: Callable[[K], Iterable[K]]) -> list[K]:
    """All that `roots` reach, each after its children, unless a cycle makes that impossible."""
    order: list[K] = []
    seen: set[K] = set()
    path: list[K] = []
    pending = [iter(roots)]
    while pending:
        for node in pending[-1]:
            if node not in seen:
                seen.add(node)
                path.append(node)
                pending.append(iter(children(node)))
                break
        else:
            pending.pop()
            if path:
                order.append(path.pop())
    return order


def find_cycle(nodes: Iterable[K], children: Callable[[K], Iterable[K]]) -> list[K]:
    """A path that ends where it starts; empty if there is none."""
    done: set[K] = set()
    path: dict[K, None] = {}
    pending = [iter(nodes)]
    while pending:
        for node in pending[-1]:
            if node in path:
                steps = list(path)
                return [*steps[steps.index(node) :], node]
            if node not in done:
                path[node] = None
                pending.append(iter(children(node)))
                break
        else:
            pending.pop()
            if path:
                done.add(path.popitem()[0])
    return []
