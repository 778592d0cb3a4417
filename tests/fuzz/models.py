"""Fault trees in Galileo and Open-PSA."""

from random import Random

from tasks.ingest.models import parse_model
from tests.fuzz.mutation import mutated

_GALILEO_GATES = (
    "and",
    "or",
    "and",
    "or",
    "vot1",
    "2of2",
    "pand",
    "por",
    "seq",
    "fdep",
    "pdep=0.3",
    "csp",
    "wsp",
)
_GALILEO_LIVES = ("lambda=0.5", "lambda=1e-3 dorm=0.2", "prob=0.1", "lambda=2 phases=3", "rate=90 shape=2")
_GALILEO_WORDS = (
    *_GALILEO_GATES,
    "toplevel",
    "param",
    "not",
    "xor",
    "hsp",
    "pand<=",
    "//",
    "/*",
    "*/",
    "cov=1",
)
_FORMULAS = ("and", "or", "and", "or", "nand", "nor", "xor", "iff", "imply", "not", "atleast", "cardinality")
_ARGUMENTS = {
    **dict.fromkeys(("neg", "abs", "exp", "log", "sqrt"), 1),
    **dict.fromkeys(("add", "sub", "mul", "div", "pow", "min", "max", "mean", "exponential"), 2),
    **{"uniform-deviate": 2, "lognormal-deviate": 3, "Weibull": 4, "GLM": 4},
}
_OPEN_PSA_WORDS = (
    *(*_FORMULAS, *_ARGUMENTS, "gate", "event", "parameter", "<!--", "-->", "<![CDATA[", "&#0;", "&x;"),
    *('<!DOCTYPE a [<!ENTITY x "y">]>', ' role="private"', ' unit="years"', "<label>", "</or>", "<or>"),
)


def _inputs(random: Random, gate: int, gates: int, count: int) -> list[str]:
    return random.sample([*(f"g{later}" for later in range(gate + 1, gates)), "e0", "e1", "e2", "e3"], count)


def galileo_input(random: Random) -> str:
    gates = random.randint(1, 5)
    lines = ['toplevel "g0";']
    for gate in range(gates):
        inputs = " ".join(f'"{name}"' for name in _inputs(random, gate, gates, random.choice((2, 2, 3))))
        lines.append(f'"g{gate}" {random.choice(_GALILEO_GATES)} {inputs};')
    lines += [f'"e{event}" {random.choice(_GALILEO_LIVES)};' for event in range(4)]
    text = "\n".join(lines).replace('"', random.choice(('"', '"', "")))
    return mutated(random, text, _GALILEO_WORDS) if random.random() < 0.8 else text


def _formula(random: Random, gate: int, gates: int, depth: int) -> str:
    kind = random.choice(_FORMULAS)
    inputs = [
        _formula(random, gate, gates, depth + 1)
        if depth < 2 and random.random() < 0.2
        else f'<{"gate" if name[0] == "g" else "basic-event"} name="{name}"/>'
        for name in _inputs(random, gate, gates, 1 if kind == "not" else 2)
    ]
    bounds = {"atleast": ' min="2"', "cardinality": ' min="1" max="1"'}.get(kind, "")
    return f"<{kind}{bounds}>{''.join(inputs)}</{kind}>"


def _value(random: Random, depth: int = 0) -> str:
    if depth > 2 or random.random() < 0.85:
        return random.choice(('<float value="0.1"/>', '<int value="1"/>', '<parameter name="p"/>'))
    kind = random.choice(list(_ARGUMENTS))
    arguments = [_value(random, depth + 1) for _ in range(_ARGUMENTS[kind])]
    if kind in ("exponential", "Weibull", "GLM"):
        arguments[-1] = "<system-mission-time/>"
    return f"<{kind}>{''.join(arguments)}</{kind}>"


def open_psa_input(random: Random) -> str:
    gates = random.randint(1, 3)
    lines = [
        '<?xml version="1.0"?>\n<opsa-mef>\n<define-fault-tree name="t">',
        '<define-gate name="top"><or><event name="h"/>',
        *(f'<gate name="g{n}"/>' for n in range(gates)),
        "</or></define-gate>",
        *(f'<define-gate name="g{n}">{_formula(random, n, gates, 0)}</define-gate>' for n in range(gates)),
        '<define-component name="c">',
        '<define-house-event name="h"><constant value="true"/></define-house-event>',
        "</define-component>\n</define-fault-tree>\n<model-data>",
        *(f'<define-basic-event name="e{n}">{_value(random)}</define-basic-event>' for n in range(4)),
        '<define-parameter name="p" unit="hours-1"><float value="1e-3"/></define-parameter>',
        "</model-data>\n</opsa-mef>",
    ]
    text = "\n".join(lines)
    return mutated(random, text, _OPEN_PSA_WORDS) if random.random() < 0.6 else text


def parse_galileo(text: str) -> None:
    parse_model(text, "tree.dft")


def parse_open_psa(text: str) -> None:
    parse_model(text, "tree.xml")
