"""The lives of basic events that follow a mode's fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fleetrisk.life import Weibull
from fleetrisk.life.weibull import Floats
from fleetrisk.trees import AgedWeibull, Exponential, Life
from schemas.case import Case
from schemas.errors import InputError, nearest
from tasks.assess.life.refit import ModeFit
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.model import ModeEvidence
from tasks.ingest.models import SystemModel
from tasks.ingest.models.model import ModeLink

UNITS_AT_ONCE = 5_000

NEW_PART_ASSUMED = caveat_kind(
    "new_part_assumed",
    may_understate=True,
    meaning="An event follows a mode that has no unit at risk",
    sentence='{place}: no unit is at risk of "{linked}", so a new part is assumed.',
    noun="event",
)


@dataclass(frozen=True)
class LinkedEvent:
    """An event on the unit at risk that is likeliest to fail within the mission."""

    fit: ModeFit
    stream: int
    """Events of one mode share a stream, so that they are high or low together."""
    ages: Floats
    clock_per_hour: Floats
    covariates: Floats

    def life(self, hours: float) -> Life:
        hazards = self._hazards(self.fit.of_units(self.covariates), slice(None), hours)
        worst = hazards.argmax()
        return self._life(self.fit.life.shape, hazards[worst], worst, hours)

    def scenarios(self, hours: float) -> Life:
        """A sample for each of the fit's scenarios."""
        return self._life(self.fit.lives.shapes, *self._scenario_hazards(hours), hours)

    def draws(self, hours: float, count: int) -> Life:
        """Equally likely samples."""
        hazards, worst = self._scenario_hazards(hours)
        lives = self.fit.lives
        shapes, hazards = (
            np.resize(lives.draws(each, self.stream), count) for each in (lives.shapes, hazards)
        )
        return self._life(shapes, hazards, worst, hours)

    def _scenario_hazards(self, hours: float) -> tuple[Floats, np.intp]:
        highest = np.zeros(len(self.fit.lives))
        for first in range(0, len(self.ages), UNITS_AT_ONCE):
            units = slice(first, first + UNITS_AT_ONCE)
            hazards = self._hazards(self.fit.scenarios_of_units(self.covariates[units]), units, hours)
            highest = np.maximum(highest, hazards.max(axis=1))
        return highest, self._hazards(self.fit.of_units(self.covariates), slice(None), hours).argmax()

    def _hazards(self, life: Weibull, units: slice, hours: float) -> Floats:
        return life.hazard_between(self.ages[units], self.ages[units] + hours * self.clock_per_hour[units])

    def _life(self, shape: float | Floats, hazard: Floats, unit: np.intp, hours: float) -> Life:
        """The life, in hours, that has this cumulative hazard by the end of the mission."""
        hazard = np.clip(hazard, 1e-300, 1e30)
        if self.fit.constant_rate or np.all(self.fit.lives.shapes == 1):
            return Exponential(hazard / hours)
        age = float(self.ages[unit] / self.clock_per_hour[unit])
        at_unit_scale = AgedWeibull(shape, age + hours, age).cumulative_hazard(np.array(hours))
        log_ratio = np.clip((np.log(at_unit_scale) - np.log(hazard)) / shape, -650, 650)
        return AgedWeibull(shape, (age + hours) * np.exp(log_ratio), age)


def link_events(
    model: SystemModel, case: Case, modes: Sequence[tuple[ModeEvidence, ModeFit]]
) -> tuple[dict[str, LinkedEvent], list[Caveat]]:
    """The linked events by name, and caveats."""
    streams = {evidence.mode.casefold(): stream for stream, (evidence, _) in enumerate(modes)}
    linked, caveats = {}, []
    for name, link in model.links.items():
        place = f"{model.file}, {model.places[name]}"
        if (stream := streams.get(link.mode.casefold())) is None:
            names = [evidence.mode for evidence, _ in modes]
            remedy = f"Use {nearest(link.mode, names)}." if names else "Add it to the case under [[modes]]."
            raise InputError(f'{place}: the case has no mode named "{link.mode}". {remedy}')
        evidence, fit = modes[stream]
        linked[name] = _linked(link, evidence, fit, stream, case, place)
        if not len(evidence.at_risk.age) and link.age is None and not fit.constant_rate:
            caveats.append(NEW_PART_ASSUMED(subjects=[name], place=place, linked=link.mode))
    return linked, caveats


def _linked(
    link: ModeLink, evidence: ModeEvidence, fit: ModeFit, stream: int, case: Case, place: str
) -> LinkedEvent:
    units, usage = evidence.at_risk, case.usage
    ages, hours_per_cycle, covariates = units.part_age, units.hours_per_cycle, units.covariates
    if not len(ages):
        both_rates = usage.hours_per_month and usage.cycles_per_month
        ratio = usage.hours_per_month / usage.cycles_per_month if both_rates else usage.hours_per_cycle  # type: ignore[operator]
        ages, hours_per_cycle, covariates = np.zeros(1), np.array([ratio or np.nan]), fit.lives.centre[None]
    if link.age is not None:
        ages = np.full(len(ages), link.age)
    if case.fleet and case.fleet.clock == "hours":
        return LinkedEvent(fit, stream, ages, np.ones(len(ages)), covariates)
    if not np.all(hours_per_cycle > 0):
        raise InputError(
            f'{place}: "{link.mode}" is fitted in cycles, and the mission is in hours. '
            "Add hours_per_cycle to the case's [usage]."
        )
    return LinkedEvent(fit, stream, ages, 1 / hours_per_cycle, covariates)
