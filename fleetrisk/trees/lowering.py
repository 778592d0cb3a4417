"""From a fault tree to its graph. Dependencies, switches and dormancy all become plain gates."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import NamedTuple

from fleetrisk.trees.errors import TreeError, too_large
from fleetrisk.trees.logic import CONSTANTS, FALSE, TRUE, Graph, Node, negated
from fleetrisk.trees.model import FaultTree, Gate
from fleetrisk.trees.walk import find_cycle, post_order

MAX_UNROLLED_GATES = 200_000
MAX_CLAIM_LINKS = 1_000_000


class _Rule(NamedTuple):
    """A node in terms of keys. A name's key is the name; a helper's is a tuple."""

    op: str
    args: Sequence[Hashable] = ()
    k: int = 0
    links: Sequence[Hashable] = ()
    name: str = ""
    woken_by: Hashable = True
    started_by: Hashable = True


Rules = dict[Hashable, _Rule]


def lower(tree: FaultTree) -> tuple[Graph, dict[str, int]]:
    """The graph, and the literal of each name."""
    rules: Rules = {True: _Rule("and"), False: _Rule("or")}
    rules |= {name: _Rule("and", [state]) for name, state in tree.houses.items()}
    rules |= {name: _Rule("event", name=name) for name in tree.events}
    rules |= {name: _Rule(gate.kind, gate.inputs, gate.k or 0) for name, gate in tree.gates.items()}
    spares = {name: gate for name, gate in tree.gates.items() if gate.kind == "spare"}
    if spares:
        _add_claims(rules, spares)
        _add_dormancy(rules, tree, spares)
    _add_sequences(rules, tree)
    _add_dependencies(rules, tree)
    graph, literals = _numbered(rules)
    return graph, {key: literal for key, literal in literals.items() if isinstance(key, str)}


def _add_claims(rules: Rules, spares: dict[str, Gate]) -> None:
    """Defines ("claim", gate, input). With no rival, a gate is an `and` that takes its inputs in turn."""
    primaries = {gate.inputs[0] for gate in spares.values()}
    wanted_by = defaultdict(list)
    for name, gate in spares.items():
        for spare in gate.inputs[1:]:
            wanted_by[spare].append(name)
    if (
        sum(len(each) ** 2 for each in (*wanted_by.values(), *(gate.inputs for gate in spares.values())))
        > MAX_CLAIM_LINKS
    ):
        raise too_large(f"{MAX_CLAIM_LINKS:,} links between spares and the gates that want them")
    for name, gate in spares.items():
        free = [spare for spare in gate.inputs[1:] if spare not in primaries]
        inputs = [gate.inputs[0], *free]
        core: Hashable = ("spares", name)
        rules |= {("claim", name, spare): _Rule("or") for spare in gate.inputs}
        if any(len(wanted_by[spare]) > 1 for spare in free):
            rules["claim", name, inputs[0]] = _Rule("and")
            rules[core] = _Rule("spare", inputs, links=[("claim", name, spare) for spare in free])
            for spare in free:
                rivals = [("claim", rival, spare) for rival in wanted_by[spare] if rival != name]
                rules["claim", name, spare] = _Rule("claim", links=[core, spare, *rivals])
        else:
            rules[core] = _Rule("and", inputs)
            rules |= {("claim", name, spare): _Rule("and", inputs[:i]) for i, spare in enumerate(inputs)}
        rules["any input", name] = _Rule("or", gate.inputs)
        rules["stuck", name] = _Rule("and", [gate.switch or False, ("any input", name)])
        rules[name] = _Rule("or", [core, ("stuck", name)])


def _add_dormancy(rules: Rules, tree: FaultTree, spares: dict[str, Gate]) -> None:
    """A spare is awake once a gate that is awake claims it; all else, once a parent is."""
    # A gate that only serves as a trigger watches its inputs without putting them to work.
    watching = {each.trigger for each in tree.dependencies}.union(*map(tree.children, tree.gates))
    at_work = set(tree.below([tree.top, *(name for name in tree.gates if name not in watching)]))
    parents, claims = defaultdict(list), defaultdict(list)
    for name, gate in tree.gates.items():
        for child in gate.children:
            if name in spares and child in gate.inputs:
                rules["in use", name, child] = _Rule("and", [("awake", name), ("claim", name, child)])
                claims[child].append(("in use", name, child))
            elif name in at_work or child not in at_work:
                parents[child].append(("awake", name))
    waiting = set(tree.spares)
    for name in (*tree.gates, *tree.events, *tree.houses):
        wakers = claims[name] if name in waiting else claims[name] + parents[name]
        rules["awake", name] = _Rule("or", wakers or [True])
    rules |= {("awake", name): _Rule("and") for name in tree.never_dormant}
    for name, event in tree.events.items():
        if event.dormancy < 1 and event.life.ages:
            rules[name] = rules[name]._replace(woken_by=("awake", name))


def _add_sequences(rules: Rules, tree: FaultTree) -> None:
    earlier = defaultdict(list)
    for sequence in tree.sequences:
        for before, name in pairwise(sequence):
            earlier[name].append(before)
    for name, names in earlier.items():
        rules["its turn", name] = _Rule("and", names)
        if not tree.events[name].life.ages:
            rules["on demand", name] = rules[name]
            rules[name] = _Rule("and", [("on demand", name), ("its turn", name)])
        else:
            rules[name] = rules[name]._replace(started_by=("its turn", name))


def _add_dependencies(rules: Rules, tree: FaultTree) -> None:
    """A dependent has failed when it has by itself or when a trigger has."""
    triggers: dict[Hashable, list[str]] = defaultdict(list)
    for dependency in tree.dependencies:
        for name in dependency.dependents:
            triggers[name].append(dependency.trigger)
    for key, names in triggers.items():
        rules["by itself", key] = rules[key]
        rules["triggered", key] = _Rule("or", names)
        rules[key] = _Rule("or", [("by itself", key), ("triggered", key)])
    while triggers and (cycle := find_cycle(triggers, lambda key: rules[key].args)):
        _unroll(rules, cycle[0])


def _unroll(rules: Rules, start: Hashable) -> None:
    """Opens a loop of triggers into rounds, enough for a failure to pass through each trigger once."""
    below = post_order([start], lambda key: rules[key].args)
    users = defaultdict(list)
    for key in below:
        for arg in rules[key].args:
            users[arg].append(key)
    loop = {key: rules[key] for key in post_order([start], lambda key: users[key])}
    if any(rule.op not in ("and", "or", "atleast") for rule in loop.values()):
        name = next(key for key in loop if isinstance(key, str))
        raise TreeError(
            f'an fdep makes "{name}" its own trigger through a pand, por or shared spare, '
            "which is not supported. Remove that dependent.",
            name,
        )
    delayed = {key for key in loop if isinstance(key, tuple) and key[0] == "triggered"}
    if len(delayed) * len(loop) > MAX_UNROLLED_GATES:
        raise too_large(f"{MAX_UNROLLED_GATES:,} gates for a loop of fdep triggers")
    for key, rule in loop.items():
        rules["round", -1, key] = _Rule("or")
        for turn in range(len(delayed) + 1):
            args = [("round", turn - (key in delayed), arg) if arg in loop else arg for arg in rule.args]
            rules["round", turn, key] = rule._replace(args=args)
        rules[key] = _Rule("or", [("round", len(delayed), key)])


def _numbered(rules: Rules) -> tuple[Graph, dict[Hashable, int]]:
    """Folds constants, and gives equal gates one number."""
    graph = dict(CONSTANTS)
    literals: dict[Hashable, int] = {}
    known: dict[Hashable, int] = {}
    linked = []
    for key in post_order(rules, lambda key: rules[key].args):
        rule = rules[key]
        node = _folded(Node(rule.op, tuple(literals[arg] for arg in rule.args), rule.k, name=rule.name))
        if isinstance(node, int):
            literals[key] = node
            continue
        is_linked = node.op in ("event", "spare", "claim")
        args = node.args if node.is_dynamic else tuple(sorted(node.args))
        literals[key] = number = known.setdefault(
            key if is_linked else (node.op, node.k, args), len(graph) + 1
        )
        graph.setdefault(number, node)
        if is_linked:
            linked.append((number, rule))
    for number, rule in linked:
        woken_by, started_by = literals[rule.woken_by], literals[rule.started_by]
        graph[number] = graph[number]._replace(
            links=tuple(literals[key] for key in rule.links),
            woken_by=0 if woken_by == TRUE else woken_by,
            started_by=0 if started_by == TRUE else started_by,
        )
    return graph, literals


def _folded(node: Node) -> Node | int:
    if node.op == "not":
        return negated(node.args[0])
    if node.op not in ("and", "or", "atleast", "xor"):
        return node
    args = tuple(arg for arg in node.args if arg not in CONSTANTS)
    if node.op == "xor":
        # A constant stays as an input only where it flips the result.
        args += (TRUE,) * (node.args.count(TRUE) % 2)
        return node._replace(args=args) if len(args) > 1 else args[0] if args else FALSE
    needed = {"and": len(node.args), "or": 1, "atleast": node.k}[node.op] - node.args.count(TRUE)
    if not 0 < needed <= len(args):
        return TRUE if needed <= 0 else FALSE
    if 1 < needed < len(args):
        return Node("atleast", args, needed)
    distinct = tuple(dict.fromkeys(args))
    return distinct[0] if len(distinct) == 1 else Node("or" if needed == 1 else "and", distinct)
