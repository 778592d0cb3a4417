"""Reasons to doubt a fit, as caveats, and the probability plot on which an engineer can see them."""

from collections.abc import Collection
from typing import Any

import numpy as np
from scipy.special import pdtrc

from fleetrisk.life import LifeFit, Weibull
from fleetrisk.life.draws import CONFIDENCE
from tasks.caveats import Caveat, caveat_kind
from tasks.evidence.model import Exposure, UnitsAtRisk

REJECTED_BELOW = 0.05
POOR_FIT_BELOW = 0.01
"""Stricter, since it names no remedy as simple as changing the shape, and is tested every night."""
FAR_PAST = 2.0
"""Times the oldest age. At twice the age, an error of 1 in the shape doubles the failures."""
FEW_FOR_A_SHAPE = 10
MAX_PLOTTED = 200

NO_FAILURE = caveat_kind(
    "no_failure",
    may_understate=False,
    meaning="The fit has no failure, and assumes that the first is about to happen",
    sentence="the fit rests on no failure: it assumes that the first is about to happen.",
)
ONE_FAILURE = caveat_kind(
    "one_failure",
    may_understate=True,
    meaning="The fit rests on one failure",
    sentence="the fit rests on one failure. Go by the interval more than by the value.",
)
SHAPE_FROM_FEW_FAILURES = caveat_kind(
    "shape_from_few_failures",
    may_understate=True,
    meaning="The shape is fitted to under ten failures",
    sentence="the shape is fitted to only {failures:g} failures, and could be from {lowest:.2g} to "
    "{highest:.2g} (90%). A shape from experience of like parts would be firmer.",
)
SHAPE_REJECTED = caveat_kind(
    "shape_rejected",
    may_understate=True,
    meaning="The data reject the assumed shape, or a constant rate",
    sentence="the data reject {assumption} (p = {p:.2g}), and point to {pointed_to}. Check the assumption, and "
    "compare with a fitted shape.",
)
SHAPE_FLATTENED = caveat_kind(
    "shape_flattened",
    may_understate=True,
    meaning="The fitted shape is well under the one that the case gives",
    sentence="the fitted shape {fitted:.3g} is used, and it is well under the case's {given:g} (p = {p:.2g}), "
    "which lowers the risk at high ages. Check the earliest failures for wrong ages or another mode.",
)
POOR_FIT = caveat_kind(
    "poor_fit",
    may_understate=True,
    meaning="The failures are not at the ages that the fit expects",
    sentence="the fit is poor (p = {p:.2g}): the failures are not at the ages that it expects. Look for a "
    "second failure mode, a bad batch, or findings bunched at an inspection.",
)
FIXED_LIFE_REJECTED = caveat_kind(
    "fixed_life_rejected",
    may_understate=True,
    meaning="The records hold more failures than a fixed life allows",
    sentence="the records reject the fixed life: it expects {expected:.3g} failures so far, and they hold "
    '{failures}. The risk may be too low. Revise the life, or refit it with fit = "auto".',
)
FORECAST_PAST_DATA = caveat_kind(
    "forecast_past_data",
    may_understate=True,
    meaning="The forecast reaches over twice the oldest age on record",
    sentence="the forecast reaches an age of {reach}, {times:.1f} times the oldest on record ({oldest}). That "
    "far out it rests on the {basis}, not on experience.",
)


def of_fit(fitted: LifeFit, observed: LifeFit, reach: float, constant_rate: bool = False) -> list[Caveat]:
    """`observed` is the same model on the failures as seen; `reach` is the forecast's highest age."""
    caveats = _of_few_failures(fitted)
    rejected = _of_rejected_shape(observed, constant_rate) if fitted.shape_assumed else []
    caveats += rejected or _of_poor_fit(observed)
    if reach > FAR_PAST * fitted.oldest:
        basis = "rate staying constant" if constant_rate else "shape"
        caveats.append(
            FORECAST_PAST_DATA(
                reach=_age(reach), times=reach / fitted.oldest, oldest=_age(fitted.oldest), basis=basis
            )
        )
    return caveats


def of_assumed_shapes(shapes: Collection[float]) -> str:
    if len(distinct := set(shapes)) > 1:
        return "the shapes are assumed, so the intervals leave their uncertainty out."
    return f"the shape {distinct.pop():g} is assumed, so the intervals leave its uncertainty out."


def of_replaced_shape(fitted: LifeFit, given: float) -> list[Caveat]:
    """A few early failures of another kind can flatten a fitted life, and with it the risk at high ages."""
    test = fitted.shape_test(given)
    if test is None or test.p_value >= REJECTED_BELOW or fitted.shape > given:
        return []
    return [SHAPE_FLATTENED(fitted=fitted.shape, given=given, p=test.p_value)]


def of_fixed_life(life: Weibull, exposure: Exposure) -> list[Caveat]:
    """A fixed life is never refitted, so nothing else would show that service has overtaken it."""
    failures = int(np.isfinite(exposure.upper).sum())
    expected = float((exposure.count * life.hazard_between(exposure.entry, exposure.lower)).sum())
    if not failures or not expected or pdtrc(failures - 1, expected) >= REJECTED_BELOW:
        return []
    return [FIXED_LIFE_REJECTED(expected=expected, failures=failures)]


def oldest_forecast(
    at_risk: UnitsAtRisk, horizon_months: float | None, overhaul_every: float | None
) -> float:
    """The highest age that a part reaches in the forecast; zero where that is not known."""
    ahead = at_risk.retirement_age - at_risk.age
    if horizon_months is not None:
        ahead = np.fmin(ahead, at_risk.per_month * horizon_months)
    ages = np.minimum(at_risk.part_age + ahead, overhaul_every or np.inf)
    return float(ages[np.isfinite(ages)].max(initial=0))


def probability_plot(observed: LifeFit, life: Weibull) -> dict[str, Any]:
    """Points and the fitted line, for axes of log(age) and log(−log(1 − probability))."""
    ages, probabilities = observed.plotting_positions()
    on_paper = (probabilities > 0) & (probabilities < 1)
    ages, probabilities = ages[on_paper], probabilities[on_paper]
    if len(ages) > MAX_PLOTTED:
        # The axes spread out the first failures, so more of those are kept.
        kept = np.unique(np.rint(np.linspace(0, 1, MAX_PLOTTED) ** 2 * (len(ages) - 1)).astype(int))
        ages, probabilities = ages[kept], probabilities[kept]
    ends = np.array([ages.min(initial=observed.oldest) / 1.5, ages.max(initial=observed.oldest)])
    ends = np.clip(ends, *(life.scale * np.exp(np.clip(np.log([1e-12, 10]) / life.shape, -50, 50))))
    return {
        "ages": ages.tolist(),
        "probabilities": probabilities.tolist(),
        "line": {"ages": ends.tolist(), "probabilities": life.failure_probability(0, ends).tolist()},
        "shape": life.shape,
        "scale": life.scale,
    }


def _of_few_failures(fitted: LifeFit) -> list[Caveat]:
    if not fitted.failures:
        return [NO_FAILURE()]
    if fitted.failures <= 1:
        return [ONE_FAILURE()]
    if fitted.failures < FEW_FOR_A_SHAPE and (bounds := fitted.shape_bounds(CONFIDENCE)):
        return [SHAPE_FROM_FEW_FAILURES(failures=fitted.failures, lowest=bounds[0], highest=bounds[1])]
    return []


def _of_rejected_shape(observed: LifeFit, constant_rate: bool) -> list[Caveat]:
    test = observed.shape_test(observed.shape)
    if test is None or test.p_value >= REJECTED_BELOW:
        return []
    assumption = "a constant rate" if constant_rate else f"the assumed shape {observed.shape:g}"
    pointed_to = f"a shape of {test.best_shape:.3g}"
    if not 0.01 < test.best_shape < 1000:
        pointed_to = f"a far {'higher' if test.best_shape > observed.shape else 'lower'} shape"
    return [SHAPE_REJECTED(assumption=assumption, p=test.p_value, pointed_to=pointed_to)]


def _of_poor_fit(observed: LifeFit) -> list[Caveat]:
    p_value = observed.goodness_of_fit()
    if p_value is None or p_value >= POOR_FIT_BELOW:
        return []
    return [POOR_FIT(p=p_value)]


def _age(age: float) -> str:
    return f"{age:,.0f}" if age >= 100 else f"{age:.3g}"
