"""Independent modules, by the visiting dates of Dutuit and Rauzy's linear-time method."""

from fleetrisk.trees.logic import Graph


class Visits:
    """One depth-first walk. A node is a module if all beneath it is visited only while it is open."""

    def __init__(self, graph: Graph, root: int) -> None:
        self._graph = graph
        self._entered = {root: 0}
        self._left: dict[int, int] = {}
        self._last_seen = {root: 0}
        needs = {number: node.needs for number, node in graph.items()}
        self._walk(root, needs)
        self._beneath: dict[int, tuple[int, int]] = {}
        for number, left in self._left.items():
            spans = [self._span(child) for child in needs[number]] or [(left, left)]
            self._beneath[number] = min(first for first, _ in spans), max(last for _, last in spans)

    def _walk(self, root: int, needs: dict[int, list[int]]) -> None:
        date = 0
        path = [(root, iter(needs[root]))]
        while path:
            date += 1
            child = next(path[-1][1], None)
            if child is None:
                number = path.pop()[0]
                self._left[number] = self._last_seen[number] = date
                continue
            self._last_seen[child] = date
            if child not in self._entered:
                self._entered[child] = date
                path.append((child, iter(needs[child])))

    def _span(self, number: int) -> tuple[int, int]:
        """The first and last dates at which a node, or anything beneath it, is visited."""
        own = self._entered[number], self._last_seen[number]
        first, last = self._beneath.get(number, own)
        return min(first, own[0]), max(last, own[1])

    def _is_within(self, span: tuple[int, int], number: int) -> bool:
        return self._entered[number] < span[0] and span[1] <= self._left[number]

    def is_module(self, number: int) -> bool:
        return self._is_within(self._beneath[number], number)

    def private_groups(self, number: int) -> list[list[int]]:
        """Sets of a gate's inputs that share nothing with each other, nor with the rest of the tree."""
        groups: list[tuple[list[int], int, int]] = []
        for (first, last), arg in sorted((self._span(abs(arg)), arg) for arg in self._graph[number].args):
            if groups and first <= groups[-1][2]:
                args, start, end = groups.pop()
                args.append(arg)
                groups.append((args, start, max(end, last)))
            else:
                groups.append(([arg], first, last))
        return [args for args, first, last in groups if self._is_within((first, last), number)]
