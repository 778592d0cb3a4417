"""Seeded random trees, and two ways of solving them that share nothing with the solvers."""

import itertools
import math
import random

from fleetrisk.trees import AgedWeibull, Dependency, Event, Exponential, FaultTree, Fixed, Gate, TreeError

STATIC_KINDS = ("and", "or", "atleast", "not", "xor")


def random_gates(rng, leaves, kinds, count, widest=4):
    gates, unused = {}, list(leaves)
    for number in range(count):
        kind = rng.choice(kinds)
        pool = [*leaves, *gates]
        width = 1 if kind == "not" else rng.randint(2, widest)
        rng.shuffle(unused)
        inputs = list(
            dict.fromkeys(unused[: rng.randint(1, width)] + rng.sample(pool, min(width, len(pool))))
        )[:width]
        gates[f"g{number}"] = Gate(kind, inputs, rng.randint(1, len(inputs)) if kind == "atleast" else None)
        unused = [name for name in unused if name not in inputs] + [f"g{number}"]
    gates["top"] = Gate(rng.choice(["and", "or", "or"]), unused)
    return gates


def static_tree(seed):
    rng = random.Random(seed)
    events = {f"e{n}": Event(Fixed(rng.uniform(0.01, 0.9))) for n in range(rng.randint(2, 9))}
    houses = {"house": rng.random() < 0.5} if seed % 5 == 0 else {}
    kinds = [STATIC_KINDS, STATIC_KINDS[:3], STATIC_KINDS[:2]][seed % 3]
    return FaultTree("top", random_gates(rng, [*events, *houses], kinds, rng.randint(1, 10)), events, houses)


def static_output(gate, inputs):
    needed = {"and": len(inputs), "or": 1, "atleast": gate.k}
    if gate.kind in needed:
        return sum(inputs) >= needed[gate.kind]
    return not inputs[0] if gate.kind == "not" else sum(inputs) % 2 == 1


def truth_table(tree):
    """For each set of failed events: its probability, and the state of every name."""
    for states in itertools.product([False, True], repeat=len(tree.events)):
        values = dict(zip(tree.events, states, strict=True))
        chances = [
            e.life.probability if values[n] else 1 - e.life.probability for n, e in tree.events.items()
        ]
        values |= tree.houses
        for name, gate in tree.gates.items():
            values[name] = static_output(gate, [values[each] for each in gate.inputs])
        yield math.prod(chances), values


def dynamic_tree(seed):
    """Few distinct rates, so that some branches are copies of each other."""
    rng = random.Random(seed)
    while True:
        events = {f"e{n}": _random_event(rng) for n in range(rng.randint(4, 7))}
        kinds = ["and", "or", "atleast", "pand", "por", "spare", "spare", "spare", "not", "xor"]
        gates = random_gates(rng, list(events), kinds, rng.randint(2, 5), widest=3)
        names = list(events)
        for name, gate in gates.items():
            if gate.kind == "spare" and rng.random() < 0.25:
                gates[name] = Gate("spare", gate.inputs, switch=rng.choice(names))
        triggers = [*names, "g0", "g1"]
        fdeps = [
            Dependency(rng.choice(triggers), rng.sample(names, 2)) for _ in range(rng.choice([0, 0, 1, 2]))
        ]
        sequences = [rng.sample(names, rng.randint(2, 3))] if rng.random() < 0.25 else []
        waiting = {name for sequence in sequences for name in sequence[1:]}
        if seed % 4 == 0 and (name := rng.choice(names)) not in waiting:
            events[name] = Event(AgedWeibull(rng.choice([0.6, 2.5]), 1.0))
        try:
            tree = FaultTree("top", gates, events, {}, fdeps, sequences)
        except TreeError:
            continue
        if tree.is_dynamic and not any(_may_loop(tree, each) for each in fdeps):
            return tree


def _may_loop(tree, dependency):
    """Loops through ordered gates are refused; those through plain gates are kept."""
    below = tree.below([dependency.trigger])
    return any(
        tree.gates[name].kind in ("pand", "por", "spare") for name in below if name in tree.gates
    ) and any(name in below for each in tree.dependencies for name in each.dependents)


def _random_event(rng):
    if rng.random() < 0.1:
        return Event(Fixed(0.3))
    return Event(Exponential(rng.choice([0.5, 1.0, 1.5])), rng.choice([0.0, 0.4, 1.0]))


class Flight:
    """One history of a dynamic tree, event by event, from the definitions of the gates.

    Each event draws how much hazard it can bear. Gates are judged from the times at which their inputs failed.
    """

    def __init__(self, tree, rng):
        self.tree, self.rng, self.now = tree, rng, 0.0
        self.failed_at = {}
        self.spares = {name: gate for name, gate in tree.gates.items() if gate.kind == "spare"}
        self.claimed = {name: [gate.inputs[0]] for name, gate in self.spares.items()}
        self.exhausted = set()
        self.earlier = {b: a for sequence in tree.sequences for a, b in itertools.pairwise(sequence)}
        self.doomed = set()

    def fly(self, hours):
        lives = {name: event.life for name, event in self.tree.events.items()}
        self.doomed = {
            n for n, life in lives.items() if not life.ages and self.rng.random() < life.probability
        }
        left = {name: self.rng.expovariate(1) for name, life in lives.items() if life.ages}
        self.settle()
        while True:
            paces = {name: self.pace(name) for name in left if name not in self.failed_at}
            due = {name: self._due(lives[name], left[name], pace) for name, pace in paces.items() if pace}
            if not due or min(due.values()) > hours:
                return self
            first = min(due, key=due.get)
            for name in due:
                if isinstance(lives[name], Exponential):
                    left[name] -= lives[name].rate * paces[name] * (due[first] - self.now)
            self.fail(first, due[first])

    def _due(self, life, left, pace):
        if isinstance(life, Exponential):
            return self.now + left / (life.rate * pace)
        return life.scale * left ** (1 / life.shape)

    def fail(self, name, time):
        self.now = self.failed_at[name] = time
        self.settle()

    def pace(self, name):
        if name in self.earlier and self.earlier[name] not in self.failed_at:
            return 0.0
        return 1.0 if self.is_awake(name) else self.tree.events[name].dormancy

    def is_awake(self, name):
        holders = [gate for gate, spare in self.spares.items() if name in spare.inputs]
        if any(name in self.spares[gate].inputs[1:] for gate in holders):
            return any(name in self.claimed[gate] and self.is_awake(gate) for gate in holders)
        parents = [parent for parent, gate in self.tree.gates.items() if name in gate.children]
        return not parents or any(map(self.is_awake, parents))

    def settle(self):
        while True:
            while new := [name for name in self._causes() if name not in self.failed_at]:
                self.failed_at |= dict.fromkeys(new, self.now)
            needy = [
                g for g in self.spares if g not in self.exhausted and self.claimed[g][-1] in self.failed_at
            ]
            if not needy:
                return
            self.rng.shuffle(needy)
            for name in needy:
                taken = {spare for spares in self.claimed.values() for spare in spares}
                free = [s for s in self.spares[name].inputs if s not in taken and s not in self.failed_at]
                self.claimed[name] += free[:1]
                self.exhausted |= set() if free else {name}

    def _causes(self):
        down = self.failed_at
        yield from (name for name in self.doomed if name not in self.earlier or self.earlier[name] in down)
        for dependency in self.tree.dependencies:
            yield from dependency.dependents if dependency.trigger in down else ()
        for name, gate in self.tree.gates.items():
            times = [down.get(each, math.inf) for each in gate.inputs]
            if gate.kind == "pand":
                fails = times == sorted(times) and times[-1] < math.inf
            elif gate.kind == "por":
                fails = times[0] == min(times) < math.inf
            elif gate.kind == "spare":
                fails = name in self.exhausted or (gate.switch in down and min(times) < math.inf)
            else:
                fails = gate.kind in STATIC_KINDS[:3] and static_output(gate, [t < math.inf for t in times])
            if fails:
                yield name

    def states(self):
        """Gates that negate, and those above them, are judged at the end."""
        values = {name: name in self.failed_at for name in self.tree.events}
        for name, gate in self.tree.gates.items():
            inputs = [values[each] for each in gate.inputs]
            values[name] = (
                static_output(gate, inputs) if gate.kind in STATIC_KINDS else name in self.failed_at
            )
        return values
