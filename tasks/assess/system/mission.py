"""A system model solved for one mission: what `fleetrisk tree` and a case's assessment share."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from fleetrisk.risk import system_risk
from fleetrisk.trees import Limits, Solution, Solver, drawn_lives
from fleetrisk.trees.lives import Floats, Life
from fleetrisk.trees.sampling import SAMPLES, Averaged
from fleetrisk.trees.solver import DEFAULT_LIMITS
from tasks.assess.system.links import LinkedEvent
from tasks.caveats import Caveat, caveat_kind
from tasks.ingest.models import SystemModel

FIT_SAMPLES = 4_000
FEWEST_SAMPLES = 256
ENOUGH_SAMPLES = 1_000
SAMPLING_WORK = 1e8
SAMPLE_TOLERANCE = 1e-3
WORTH_A_WARNING = 1e-9
"""The relative gap between two bounds that is more than rounding."""

SPARE_CONTESTED = caveat_kind(
    "spare_contested",
    may_understate=False,
    meaning="Gates can need one spare at the same instant; the worse order is used",
    sentence="{file}: gates can need a shared spare at the same instant. The top event's probability is "
    "between {lowest:.6g} and {highest:.6g}, by which gets it; the higher is used.",
)
TOP_IMPOSSIBLE = caveat_kind(
    "top_impossible",
    may_understate=True,
    meaning="The top event cannot happen in the model",
    sentence='{file}: "{top}" cannot happen in this model. Check that this is meant.',
    noun="gate",
)
FEW_SAMPLES = caveat_kind(
    "few_samples",
    may_understate=False,
    meaning="A large model's uncertainty rests on under 1,000 samples",
    sentence="{file} is large, so its uncertainty rests on only {samples} samples.",
)


class Mission:
    """Raises `TreeError`: use it within `tasks.ingest.models.refusing`."""

    def __init__(
        self,
        model: SystemModel,
        hours: float | None,
        linked: Mapping[str, LinkedEvent] | None = None,
        samples: int = SAMPLES,
    ) -> None:
        self.model, self.hours = model, hours
        self._linked = linked or {}
        fitted = {
            name: replace(model.tree.events[name], life=event.life(hours or 1.0))
            for name, event in self._linked.items()
        }
        self.tree = replace(model.tree, events={**model.tree.events, **fitted}) if fitted else model.tree
        self._effect_gates = sorted({effect.gate for effect in model.effects} - {self.tree.top})
        self.solver = Solver(self.tree, self._effect_gates)
        used = self.solver.events
        self._uncertain = {
            name: event for name, event in self._linked.items() if name in used and len(event.fit.lives) > 1
        }
        self.has_random_mtbf = any(self.tree.events[name].mtbf_cv for name in used)
        wanted = samples if self.has_random_mtbf else FIT_SAMPLES
        affordable = int(SAMPLING_WORK / max(self.solver.work_per_sample, 1))
        self.sample_count = min(wanted, max(affordable, FEWEST_SAMPLES))
        self._drawn = cache(partial(drawn_lives, self.tree, self.tree.events))
        self.solution = self._solve(self.solver)

    def _solve(self, solver: Solver) -> Solution:
        """The means over the random MTBFs."""
        events = self.tree.events
        random = [name for name in solver.events if events[name].mtbf_cv]
        lives: dict[str, Life] = {name: Averaged(events[name].life, events[name].mtbf_cv) for name in random}
        if waiting := solver.waiting.intersection(random):
            drawn = self._drawn(self.sample_count)
            return solver.solve(self.hours, lives | {name: drawn[name] for name in waiting}, SAMPLE_TOLERANCE)
        return solver.solve(self.hours, lives)

    @property
    def is_uncertain(self) -> bool:
        return self.has_random_mtbf or bool(self._uncertain)

    @property
    def _rests_on_one_fit(self) -> bool:
        return not self.has_random_mtbf and len({event.stream for event in self._uncertain.values()}) == 1

    @cached_property
    def samples(self) -> dict[str, Floats]:
        """Equally likely probabilities of the top event and the effects' gates, with all uncertainty."""
        return self.samples_at(self.hours or 0.0) if self.is_uncertain else self._by_name(self.solution)

    def samples_at(self, hours: float, most: int | None = None) -> dict[str, Floats]:
        count = min(self.sample_count, most or self.sample_count)
        lives = {name: event.life(hours) for name, event in self._linked.items()}
        if self._rests_on_one_fit:
            lives |= {name: event.scenarios(hours) for name, event in self._uncertain.items()}
            solved = self._by_name(self.solver.solve(hours, lives, SAMPLE_TOLERANCE))
            # On the mode's own stream, the gate is high in the draws in which the mode's failures are.
            event = next(iter(self._uncertain.values()))
            plausible = event.fit.lives
            return {
                name: plausible.draws(np.resize(each, len(plausible)), event.stream)
                for name, each in solved.items()
            }
        lives |= {name: event.draws(hours, count) for name, event in self._uncertain.items()}
        return self._by_name(self.solver.solve(hours, lives | self._drawn(count), SAMPLE_TOLERANCE))

    def _by_name(self, solution: Solution) -> dict[str, Floats]:
        return {self.tree.top: solution.samples, **solution.gates}

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """Of the top event and the effects' gates."""
        return {name: float(each.mean()) for name, each in self._by_name(self.solution).items()}

    def gate_probabilities(self, names: Iterable[str], limits: Limits = DEFAULT_LIMITS) -> dict[str, float]:
        names = list(names)
        others = [name for name in names if name not in self.probabilities]
        solved = self._solve(Solver(self.tree, others, limits)).gates if others else {}
        return {
            name: float(solved[name].mean()) if name in solved else self.probabilities[name] for name in names
        }

    def top_solver(self, limits: Limits = DEFAULT_LIMITS) -> Solver:
        """For cut sets and importance, which are the top event's alone."""
        if self._effect_gates:
            return Solver(self.tree, limits=limits)
        solver = copy(self.solver)
        solver.limits = limits
        return solver

    def risk(self, probabilities: Mapping[str, Any]) -> Any:
        """Σ P(gate) × probability × loss, of numbers or of samples."""
        return system_risk(
            (probabilities[each.gate], each.probability, each.loss) for each in self.model.effects
        )

    def ranked_effects(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            {
                "item": each.item,
                "failure": each.failure,
                "effect": each.effect,
                "gate": each.gate,
                "gate_probability": self.probabilities[each.gate],
                "probability": each.probability,
                "loss": each.loss,
                "risk": system_risk([(self.probabilities[each.gate], each.probability, each.loss)]),
            }
            for each in self.model.effects
        ]
        return sorted(rows, key=lambda row: -row["risk"])

    def longest_mission(self, min_index: float) -> float:
        assert self.model.bow_tie
        top = self.tree.top
        return self.model.bow_tie.longest_mission(
            lambda at: self.samples_at(at)[top], self.hours or 1.0, min_index
        )

    @property
    def lower_bound(self) -> float | None:
        """The top event's probability if every race for a spare goes the best way; None if none matters."""
        lowest = float(self.solution.lowest.mean())
        return lowest if lowest < self.solution.probability * (1 - WORTH_A_WARNING) else None

    def caveats(self) -> list[Caveat]:
        file, top = self.model.file, self.solution.probability
        caveats = list(self.model.caveats)
        if (lowest := self.lower_bound) is not None:
            caveats.append(SPARE_CONTESTED(file=file, lowest=lowest, highest=top))
        if not top:
            caveats.append(TOP_IMPOSSIBLE(subjects=[self.tree.top], file=file, top=self.tree.top))
        if self.is_uncertain and not self._rests_on_one_fit and self.sample_count < ENOUGH_SAMPLES:
            caveats.append(FEW_SAMPLES(file=file, samples=self.sample_count))
        return caveats
