"""Fault trees in the Open-PSA Model Exchange Format."""

from itertools import count

from fleetrisk.trees import Event, Gate
from fleetrisk.trees.model import Kind
from fleetrisk.trees.walk import post_order
from schemas.errors import InputError, Place
from tasks.ingest.models.model import Draft, SystemModel
from tasks.ingest.models.open_psa_values import EXPRESSIONS, MISSION_TIME, lives
from tasks.ingest.models.xml_elements import Element, parse_xml

_CONTAINERS = ("opsa-mef", "open-psa", "define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-parameter")
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NOTES = ("label", "attributes")
_PLAIN: dict[str, Kind] = {"and": "and", "or": "or", "not": "not", "xor": "xor"}
_NEGATED: dict[str, Kind] = {"nand": "and", "nor": "or"}
_OPERATORS = (*_PLAIN, *_NEGATED, "iff", "imply", "atleast", "cardinality")
_UNITS = ("hours", "hours-1", "float", "int", "bool", "demands")
_SUPPORTED: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys((*_OPERATORS, *EXPRESSIONS, *_NOTES), ((), ())),
    **dict.fromkeys(_CONTAINERS, ((), ("name", "role"))),
    **dict.fromkeys(_DEFINITIONS, (("name",), ("role", "unit"))),
    **dict.fromkeys(_REFERENCES, (("name",), ("type",))),
    **dict.fromkeys(("float", "int", "constant"), (("value",), ())),
    "parameter": (("name",), ("unit",)),
    MISSION_TIME: ((), ("unit",)),
    "atleast": (("min",), ()),
    "cardinality": (("min", "max"), ()),
    "attribute": (("name",), ("value", "type")),
}
"""Each element's required and optional attributes."""
_CHILDLESS = (*_REFERENCES, "float", "int", "constant", "parameter", MISSION_TIME, "label", "attribute")


def read_open_psa(text: str, file: str, top: str | None) -> SystemModel:
    return _Reader(file).read(parse_xml(text, file), top)


class _Reader:
    def __init__(self, file: str) -> None:
        self._draft = Draft(file)
        self._formulas: dict[str, Element] = {}
        self._expressions: dict[str, Element] = {}
        self._parameters: dict[str, Element] = {}
        self._containers: dict[Element, Element] = {}
        self._definitions: dict[str, Element] = {}
        self._serial = count(1)

    def read(self, root: Element, top: str | None) -> SystemModel:
        draft = self._draft
        if root.tag not in _CONTAINERS[:2]:
            raise draft.error(
                root.place, f"this is <{root.tag}>, not an Open-PSA model. It must be <opsa-mef>."
            )
        self._check_elements(root)
        for element in post_order([root], lambda each: each.children if each.tag in _CONTAINERS else ()):
            if element.tag in _DEFINITIONS:
                self._definition(element)
            elif element.tag in _CONTAINERS:
                self._containers |= dict.fromkeys(element.children, element)
            elif element.tag not in _NOTES:
                raise draft.error(
                    element.place, f"<{element.tag}> stands outside a definition. Move it into one."
                )
        draft.events = {
            name: Event(life) for name, life in lives(self._expressions, self._parameters, draft).items()
        }
        for name, formula in self._formulas.items():
            self._gate(name, formula)
        return draft.model(self._top(top))

    def _check_elements(self, root: Element) -> None:
        annotations: dict[str, Place] = {}
        pending = [root]
        while pending:
            element = pending.pop()
            pending += reversed(element.children)
            if fault := _fault(element):
                raise self._draft.error(element.place, fault)
            if element.tag == "attribute":
                annotations.setdefault(element.attributes["name"], element.place)
        for name, place in list(annotations.items())[:5]:
            self._draft.warn(
                place, f'the <attribute> "{name}" is taken as a note, with no effect on the result.'
            )

    def _definition(self, element: Element) -> None:
        draft, name = self._draft, element.attributes["name"]
        content = [child for child in element.children if child.tag not in _NOTES]
        label = "".join(text for child in element.children if child.tag == "label" for text in child.text)
        if len(content) != 1:
            needed = {"define-gate": "formula", "define-house-event": "<constant>"}.get(element.tag, "value")
            raise draft.error(
                element.place, f'"{name}" needs one {needed}, and has {len(content)}. Give it one.'
            )
        if element.tag == "define-parameter":
            if self._parameters.setdefault(name, content[0]) is not content[0]:
                raise draft.error(element.place, f'the parameter "{name}" is defined twice. Remove one.')
            return
        draft.declare(name, element.place, " ".join(label.split()))
        self._definitions[name] = element
        if element.tag == "define-house-event":
            draft.houses[name] = self._truth(content[0])
        else:
            (self._formulas if element.tag == "define-gate" else self._expressions)[name] = content[0]

    def _truth(self, element: Element) -> bool:
        value = element.attributes.get("value", "").strip().lower()
        if element.tag != "constant" or value not in ("true", "false", "1", "0"):
            raise self._draft.error(element.place, 'this must be <constant value="true"/> or "false".')
        return value in ("true", "1")

    def _gate(self, name: str, formula: Element) -> None:
        names: dict[Element, str] = {}
        for element in post_order([formula], lambda each: each.children):
            if element.tag in _REFERENCES:
                names[element] = self._resolved(element.attributes["name"])
            elif element.tag == "constant":
                names[element] = self._part(name, element, self._truth(element))
            else:
                gate = self._operator(name, element, [names[child] for child in element.children])
                if element is formula:
                    self._draft.gates[name] = gate
                    return
                names[element] = self._part(name, element, gate)
        self._draft.gates[name] = Gate("or", [names[formula]])

    def _resolved(self, name: str) -> str:
        """A reference may lead with the path of its container."""
        *path, last = name.split(".")
        if name in self._definitions or last not in self._definitions:
            return name
        element = self._definitions[last]
        for expected in reversed(path):
            container = self._containers.get(element)
            if container is None or container.attributes.get("name") != expected:
                return name
            element = container
        return last

    def _operator(self, name: str, element: Element, inputs: list[str]) -> Gate:
        def part(content: Gate | bool) -> str:
            return self._part(name, element, content)

        def at_least(k: int) -> str:
            return part(Gate("atleast", inputs, k) if 0 < k <= len(inputs) else k <= 0)

        tag = element.tag
        if tag not in _OPERATORS:
            raise self._draft.error(element.place, f'<{tag}> is not a formula. Remove it from gate "{name}".')
        if tag in _PLAIN:
            return Gate(_PLAIN[tag], inputs)
        if tag in _NEGATED:
            return Gate("not", [part(Gate(_NEGATED[tag], inputs))])
        if tag == "atleast":
            return Gate("atleast", inputs, self._whole(element, "min"))
        if tag == "cardinality":
            too_many = at_least(self._whole(element, "max") + 1)
            return Gate("and", [at_least(self._whole(element, "min")), part(Gate("not", [too_many]))])
        if len(inputs) != 2:
            raise self._draft.error(element.place, f"<{tag}> has {len(inputs)} inputs. Give it two.")
        if tag == "iff":
            return Gate("not", [part(Gate("xor", inputs))])
        return Gate("or", [part(Gate("not", inputs[:1])), inputs[1]])

    def _part(self, gate: str, element: Element, content: Gate | bool) -> str:
        """Names a formula that stands within another."""
        name = f"{gate} <{element.tag} {next(self._serial)}>"
        self._draft.declare(name, element.place)
        if isinstance(content, Gate):
            self._draft.gates[name] = content
        else:
            self._draft.houses[name] = content
        return name

    def _whole(self, element: Element, key: str) -> int:
        number = self._draft.number(element.attributes[key], element.place, key)
        if number % 1:
            raise self._draft.error(element.place, f"{key} is {number}. It must be a whole number.")
        return int(number)

    def _top(self, chosen: str | None) -> str:
        draft = self._draft
        if not self._formulas:
            raise InputError(f"{draft.file} defines no gate. Add a <define-gate>.", Place(draft.file))
        used = {name for gate in draft.gates.values() for name in gate.inputs}
        # Every gate is used only if there is a cycle, which is reported when the tree is checked.
        tops = [name for name in self._formulas if name not in used] or list(self._formulas)[:1]
        if len(tops) > 1 and chosen is None:
            draft.model(tops[0])
            shown = ", ".join(f'"{name}"' for name in tops[:5])
            raise InputError.at(
                Place(draft.file),
                f"{len(tops)} gates could be the top event ({shown}). "
                "Put them under one gate, or choose one with fleetrisk tree --top.",
            )
        return chosen if chosen in tops else tops[0]


def _fault(element: Element) -> str | None:
    tag, given = element.tag, element.attributes
    if tag not in _SUPPORTED:
        return f"<{tag}> is not supported. Remove it, or write it with plain gates and probabilities."
    required, optional = _SUPPORTED[tag]
    for key in given:
        if key not in required and key not in optional and not key.startswith(("xmlns", "xsi:", "xml:")):
            return f'the attribute "{key}" of <{tag}> is not supported. Remove it.'
    for key in required:
        if key not in given:
            return f'<{tag}> has no "{key}". Add it.'
    if given.get("unit", "hours") not in _UNITS:
        return f'the unit "{given["unit"]}" is not supported. Give times in hours and rates in hours-1.'
    if tag in _CHILDLESS and element.children:
        return f"<{tag}> holds <{element.children[0].tag}>, which it cannot. Close it first."
    if tag != "label" and (text := "".join(element.text).strip()):
        return f'<{tag}> holds the text "{text[:40]}". Remove it, or put it in a <label>.'
    return None
