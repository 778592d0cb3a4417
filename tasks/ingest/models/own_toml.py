"""Our own TOML format."""

from dataclasses import replace
from typing import Any

from fleetrisk.trees import (
    AgedWeibull,
    Barrier,
    BowTie,
    Dependency,
    Event,
    Exponential,
    Fixed,
    Gate,
    Life,
    Lognormal,
    Outcome,
)
from schemas.errors import Place, nearest
from schemas.system_model import EventEntry, ModelFile
from schemas.toml_file import parse_toml, validated
from tasks.ingest.models.model import Draft, ModeLink, SystemModel, refusing


def read_toml(text: str, file: str) -> SystemModel:
    given = validated(ModelFile, parse_toml(text, file), file)
    draft = Draft(file)
    for name, gate in given.gates.items():
        draft.declare(name, Place(key=f"gates.{name}"), gate.label)
        kind: Any
        [(kind, inputs)] = gate.inputs_by_kind.items()
        draft.gates[name] = Gate(kind, inputs, gate.k, gate.switch)
    for name, event in given.events.items():
        draft.declare(name, Place(key=f"events.{name}"), event.label)
        if event.house is None:
            draft.events[name] = Event(_life(event), event.dormancy, event.mtbf_cv)
        else:
            draft.houses[name] = event.house
    draft.dependencies = [Dependency(each.trigger, each.dependents) for each in given.fdep]
    draft.sequences = list(given.seq)
    for number, effect in enumerate(given.effects, 1):
        if effect.gate not in draft.places:
            advice = f"Use {nearest(effect.gate, draft.places)}."
            raise draft.error(
                Place(key=f"effects[{number}].gate"), f'"{effect.gate}" is not defined. {advice}'
            )
    links = {name: ModeLink(event.mode, event.age) for name, event in given.events.items() if event.mode}
    model = draft.model(given.top, _mentions(given))
    return replace(
        model, links=links, effects=given.effects, bow_tie=_bow_tie(given, file), reports_gates=True
    )


def _life(event: EventEntry) -> Life:
    if event.probability is not None:
        return Fixed(event.probability)
    if event.shape and event.scale:
        return AgedWeibull(event.shape, event.scale, event.age or 0.0)
    if event.mtbf:
        return (
            Lognormal(event.mtbf, event.life_cv, event.age or 0.0)
            if event.life_cv
            else Exponential(1 / event.mtbf)
        )
    return Unfitted() if event.rate is None else Exponential(event.rate)


class Unfitted(Life):
    """Holds the place of a mode's life, and cannot be solved."""


def _mentions(given: ModelFile) -> dict[str, Place]:
    mentions = {given.top: Place(key="top")}
    for number, each in enumerate(given.fdep, 1):
        mentions |= dict.fromkeys([each.trigger, *each.dependents], Place(key=f"fdep[{number}]"))
    for number, names in enumerate(given.seq, 1):
        mentions |= dict.fromkeys(names, Place(key=f"seq[{number}]"))
    return mentions


def _bow_tie(given: ModelFile, file: str) -> BowTie | None:
    if not given.outcomes:
        return None
    barriers = {name: Barrier(*barrier.fails) for name, barrier in given.barriers.items()}
    outcomes = {
        name: Outcome(
            [dict.fromkeys(path.hold, False) | dict.fromkeys(path.fail, True) for path in outcome.paths],
            outcome.limit,
        )
        for name, outcome in given.outcomes.items()
    }
    places = {name: Place(key=f"barriers.{name}") for name in barriers} | {
        name: Place(key=f"outcomes.{name}") for name in outcomes
    }
    with refusing(file, places):
        return BowTie(barriers, outcomes)
