"""A system model as read from a file, whatever its format."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from fleetrisk.trees import BowTie, Dependency, Event, FaultTree, Gate, TreeError
from schemas.errors import InputError, Place
from schemas.system_model import Effect
from tasks.caveats import Caveat, caveat_kind

MAX_NAMES = 100_000
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)

MODEL_INTERPRETED = caveat_kind(
    "model_interpreted",
    may_understate=True,
    meaning="Part of a model file could be read in another way, or is passed over",
    sentence="{file}, {place}: {remark}",
)


@dataclass(frozen=True)
class ModeLink:
    """An event that takes its life from a mode's fit."""

    mode: str
    age: float | None
    """On the case's clock; None for the unit at risk that is likeliest to fail."""


@dataclass(frozen=True)
class SystemModel:
    file: str
    tree: FaultTree
    places: Mapping[str, Place]
    """Where in the file each name is defined."""
    labels: Mapping[str, str]
    caveats: Sequence[Caveat]
    links: Mapping[str, ModeLink] = field(default_factory=dict)
    effects: Sequence[Effect] = ()
    bow_tie: BowTie | None = None
    reports_gates: bool = False


@contextmanager
def refusing(file: str, places: Mapping[str, Place]) -> Iterator[None]:
    """Turns the solvers' errors into ones that name the file and the place."""
    try:
        yield
    except TreeError as error:
        place = places.get(error.name or "")
        raise InputError.at(replace(place or Place(), file=file), str(error)) from error
    except MemoryError as error:
        raise InputError.at(
            Place(file), "solving this tree needs more memory than there is. Split it."
        ) from error


class Draft:
    """Collects definitions as a reader meets them."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.gates: dict[str, Gate] = {}
        self.events: dict[str, Event] = {}
        self.houses: dict[str, bool] = {}
        self.dependencies: list[Dependency] = []
        self.sequences: list[Sequence[str]] = []
        self.places: dict[str, Place] = {}
        self.labels: dict[str, str] = {}
        self.caveats: list[Caveat] = []

    def error(self, place: Place, message: str) -> InputError:
        return InputError.at(replace(place, file=self.file), message)

    def warn(self, place: Place, message: str) -> None:
        self.caveats.append(MODEL_INTERPRETED(file=self.file, place=place, remark=message))

    def declare(self, name: str, place: Place, label: str = "") -> None:
        if name in self.places:
            raise self.error(
                place, f'"{name}" is defined twice, first at {self.places[name]}. Rename or remove one.'
            )
        if len(self.places) >= MAX_NAMES:
            raise self.error(
                place, f"the model is over the limit of {MAX_NAMES:,} gates and events. Split it."
            )
        self.places[name] = place
        if label:
            self.labels[name] = label

    def number(self, text: str, place: Place, what: str) -> float:
        if not _NUMBER.fullmatch(text.strip()) or not math.isfinite(float(text)):
            raise self.error(place, f'{what} is "{text}", which is not a number. Write it as 0.001 or 1e-3.')
        return float(text)

    def model(self, top: str, mentions: Mapping[str, Place] | None = None) -> SystemModel:
        """`mentions` gives a place for names that are used outside any gate, in case they are undefined."""
        with refusing(self.file, {**(mentions or {}), **self.places}):
            tree = FaultTree(top, self.gates, self.events, self.houses, self.dependencies, self.sequences)
        return SystemModel(self.file, tree, self.places, self.labels, self.caveats)
