"""Rewrites that leave each node's meaning as it was, and bring out more modules."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from fleetrisk.trees.logic import DUAL, Graph, Node, reachable
from fleetrisk.trees.modules import Visits

FACTORING_ROUNDS = 4


def simplified(graph: Graph, root: int, keep: Collection[int], numbers: Iterator[int]) -> Graph:
    """The part of `graph` that `root` needs. Nodes in `keep` stay; new gates take the next `numbers`."""
    graph = _flattened(reachable(graph, [root]), root, keep)
    for _ in range(FACTORING_ROUNDS):
        if not _factor(graph, keep, numbers):
            break
        graph = _flattened(reachable(graph, [root]), root, keep)
    _join_companions(graph, numbers)
    _group_private_inputs(graph, root, numbers)
    return graph


def _uses(graph: Graph) -> Counter[int]:
    return Counter(child for node in graph.values() for child in node.needs)


def _as_seen(graph: Graph, literal: int) -> tuple[str, tuple[int, ...]]:
    """A literal's operator and inputs, by De Morgan's laws if it is a negation."""
    node = graph[abs(literal)]
    if literal > 0:
        return node.op, node.args
    return DUAL.get(node.op, ""), tuple(-arg for arg in node.args)


def _flattened(graph: Graph, root: int, keep: Collection[int]) -> Graph:
    """Takes the inputs of an `or` within an `or` into it, where nothing else uses it; likewise `and`."""
    uses = _uses(graph)
    flat: Graph = {}
    pending = [root]
    while pending:
        number = pending.pop()
        if number in flat:
            continue
        node = graph[number]
        if node.op in DUAL:
            args: dict[int, None] = {}
            waiting = list(reversed(node.args))
            while waiting:
                arg = waiting.pop()
                op, inner = _as_seen(graph, arg)
                is_same = op == node.op or (op in DUAL and len(inner) == 1)
                if is_same and uses[abs(arg)] == 1 and abs(arg) not in keep:
                    waiting += reversed(inner)
                else:
                    args[arg] = None
            node = node._replace(args=tuple(args))
        flat[number] = node
        pending += node.needs
    return flat


def _factor(graph: Graph, keep: Collection[int], numbers: Iterator[int]) -> bool:
    """(x or a) and (x or b) becomes x or (a and b), and so does its dual. Says whether any did."""
    uses = _uses(graph)
    changed = False
    for number in list(graph):
        node = graph[number]
        if node.op not in DUAL:
            continue
        terms = {
            arg: graph[arg].args
            for arg in node.args
            if arg > 0 and graph[arg].op == DUAL[node.op] and uses[arg] == 1 and arg not in keep
        }
        counts = Counter(part for parts in terms.values() for part in parts)
        commonest, count = max(counts.items(), key=lambda each: each[1], default=(0, 0))
        if count < 2:
            continue
        sharing = {arg: parts for arg, parts in terms.items() if commonest in parts}
        common = set.intersection(*map(set, sharing.values()))
        remainders = [tuple(part for part in parts if part not in common) for parts in sharing.values()]
        args = [part for part in next(iter(sharing.values())) if part in common]
        if all(remainders):
            rest = [_added(graph, DUAL[node.op], parts, numbers) for parts in remainders]
            args.append(_added(graph, node.op, rest, numbers))
        _substitute(graph, number, dict.fromkeys(sharing, _added(graph, DUAL[node.op], args, numbers)))
        changed = True
    return changed


def _join_companions(graph: Graph, numbers: Iterator[int]) -> None:
    """Inputs that always appear together, under gates of one kind, become one input."""
    parents = defaultdict(list)
    for number, node in graph.items():
        for arg in node.args:
            parents[arg].append(number)
    companions = defaultdict(list)
    for arg, gates in parents.items():
        if len(gates) > 1 and {graph[gate].op for gate in gates} in ({"and"}, {"or"}):
            companions[tuple(gates)].append(arg)
    joined: dict[int, int] = {}
    for users, args in companions.items():
        if len(args) > 1:
            joined |= dict.fromkeys(args, _added(graph, graph[users[0]].op, args, numbers))
    for user in {gate for arg in joined for gate in parents[arg]}:
        _substitute(graph, user, joined)


def _group_private_inputs(graph: Graph, root: int, numbers: Iterator[int]) -> None:
    visits = Visits(graph, root)
    for number, node in list(graph.items()):
        if node.op not in DUAL:
            continue
        groups = visits.private_groups(number)
        private = [arg for group in groups for arg in group]
        if len(groups) == 1 and len(private) == len(node.args):
            continue
        parts = [_added(graph, node.op, group, numbers) for group in groups]
        if len(private) == len(node.args):
            graph[number] = node._replace(args=tuple(parts))
        elif len(private) > 1:
            _substitute(graph, number, dict.fromkeys(private, _added(graph, node.op, parts, numbers)))


def _added(graph: Graph, op: str, args: Collection[int], numbers: Iterator[int]) -> int:
    if len(args) == 1:
        return next(iter(args))
    number = next(numbers)
    graph[number] = Node(op, tuple(args))
    return number


def _substitute(graph: Graph, number: int, changes: dict[int, int]) -> None:
    args = dict.fromkeys(changes.get(arg, arg) for arg in graph[number].args)
    graph[number] = graph[number]._replace(args=tuple(args))
