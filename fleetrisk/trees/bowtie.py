"""What follows the top event: barriers that hold or fail, the outcomes, and the safety index."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fleetrisk.trees.errors import TooLargeError, TreeError
from fleetrisk.trees.lives import Floats

MAX_BARRIERS = 16
MAX_PATHS = 500
LONGEST_SEARCHED = 2.0**20
"""The search for the longest mission goes this many times either side of the given one."""


@dataclass(frozen=True)
class Barrier:
    """Its probability of failing, as a triangular fuzzy number."""

    lowest: float
    likeliest: float
    highest: float

    def cut(self, membership: float) -> tuple[float, float]:
        return (
            self.likeliest - (1 - membership) * (self.likeliest - self.lowest),
            self.likeliest + (1 - membership) * (self.highest - self.likeliest),
        )


@dataclass(frozen=True)
class Outcome:
    paths: Sequence[Mapping[str, bool]]
    """Each says, of the barriers that it meets, whether they fail."""
    limit: float | None = None


@dataclass(frozen=True)
class SafetyIndex:
    """The probability that every outcome is within its limit, at its lowest and highest over the barriers."""

    membership: float
    lower: float
    upper: float
    product_lower: float
    """The product of the outcomes' separate probabilities, as if they did not share one top event."""
    product_upper: float


@dataclass(frozen=True)
class BowTie:
    barriers: Mapping[str, Barrier]
    outcomes: Mapping[str, Outcome]

    def __post_init__(self) -> None:
        paths = sum(len(outcome.paths) for outcome in self.outcomes.values())
        if len(self.barriers) > MAX_BARRIERS or paths > MAX_PATHS:
            raise TooLargeError(
                f"a bow-tie may have {MAX_BARRIERS} barriers and {MAX_PATHS} paths. Split it."
            )
        for name, barrier in self.barriers.items():
            if not 0 <= barrier.lowest <= barrier.likeliest <= barrier.highest <= 1:
                raise TreeError(
                    f'barrier "{name}" needs its lowest, most plausible and highest probability. '
                    "Give them in that order, each from 0 to 1.",
                    name,
                )
        for name, outcome in self.outcomes.items():
            self._check_paths(name, outcome.paths)

    def _check_paths(self, name: str, paths: Sequence[Mapping[str, bool]]) -> None:
        if unknown := [barrier for path in paths for barrier in path if barrier not in self.barriers]:
            raise TreeError(
                f'outcome "{name}" uses the barrier "{unknown[0]}", which is not defined. Define it.', name
            )
        for (first, one), (second, other) in combinations(enumerate(paths, 1), 2):
            if all(other.get(barrier, fails) == fails for barrier, fails in one.items()):
                raise TreeError(
                    f'paths {first} and {second} of outcome "{name}" can both happen, and would count '
                    "twice. Let one name a barrier as holding that the other names as failing.",
                    name,
                )

    @property
    def has_limits(self) -> bool:
        return any(outcome.limit is not None for outcome in self.outcomes.values())

    def shares(self, membership: float = 1.0) -> dict[str, tuple[float, float]]:
        """The lowest and highest probability of each outcome, given the top event."""
        shares = self._shares(self._corners(membership))
        return {
            name: (float(row.min()), float(row.max()))
            for name, row in zip(self.outcomes, shares, strict=True)
        }

    def highest_safe_top(self, membership: float = 0.0) -> float:
        """The top event's highest probability at which no outcome can be over its limit."""
        return float(self._allowed_tops(self._corners(membership)).min())

    def safety_index(self, top: Floats, membership: float = 0.0) -> SafetyIndex:
        """From equally likely samples of the top event's probability."""
        corners = self._corners(membership)
        allowed = self._allowed_tops(np.column_stack([corners, self._safest_point(corners)]))
        within = np.searchsorted(np.sort(top), allowed, side="right") / len(top)
        joint, product = within.min(axis=0), within.prod(axis=0)
        return SafetyIndex(membership, *map(float, (joint.min(), joint.max(), product.min(), product.max())))

    def longest_mission(self, top_at: Callable[[float], Floats], hours: float, min_index: float) -> float:
        """The longest mission whose index, at its lowest, is `min_index` or more; searched from `hours`.

        It is 0 if even the shortest mission fails, and infinite if none does.
        """
        allowed = max(self.highest_safe_top(), np.finfo(float).tiny)

        def excess(log_hours: float) -> float:
            top = np.quantile(top_at(math.exp(log_hours)), min_index, method="inverted_cdf")
            return math.log(max(top, np.finfo(float).tiny)) - math.log(allowed)

        if allowed >= 1 or not min_index:
            return math.inf
        near = math.log(hours)
        at_near = excess(near)
        step = -0.1 if at_near > 0 else 0.1
        while ((at_far := excess(near + step)) > 0) == (at_near > 0):
            near, at_near, step = near + step, at_far, 2 * step
            if abs(near - math.log(hours)) > math.log(LONGEST_SEARCHED):
                return 0.0 if at_near > 0 else math.inf
        safe, unsafe = sorted([(near, at_near), (near + step, at_far)])
        return math.exp(_last_safe(excess, safe, unsafe))

    def _corners(self, membership: float) -> Floats:
        """(barriers, corners). A share is linear in each barrier, so its extremes lie at corners."""
        if not 0 <= membership <= 1:
            raise TreeError(f"the membership level is {membership}. It must be from 0 to 1.")
        cuts = np.array([barrier.cut(membership) for barrier in self.barriers.values()]).reshape(-1, 2)
        is_high = np.arange(2 ** len(cuts)) >> np.arange(len(cuts))[:, None] & 1
        return np.take_along_axis(cuts, is_high, axis=1)

    def _shares(self, points: Floats) -> Floats:
        """(outcomes, points)"""
        fails = dict(zip(self.barriers, points, strict=True))
        shares = np.zeros((len(self.outcomes), points.shape[1]))
        for row, outcome in zip(shares, self.outcomes.values(), strict=True):
            for path in outcome.paths:
                row += math.prod(fails[name] if failed else 1 - fails[name] for name, failed in path.items())
        return shares

    def _allowed_tops(self, points: Floats) -> Floats:
        """(outcomes, points): the top event's probability at which each outcome meets its limit."""
        limits = [math.inf if each.limit is None else each.limit for each in self.outcomes.values()]
        shares = self._shares(points)
        return np.divide(
            np.array(limits)[:, None], shares, out=np.full_like(shares, np.inf), where=shares > 0
        )

    def _safest_point(self, corners: Floats) -> Floats:
        """Where the outcomes allow most. It lies inside the cuts if a barrier trades one against another."""
        allowed = self._allowed_tops(corners)
        best = corners[:, allowed.min(axis=0).argmax()]
        if allowed.min(axis=0).max() >= allowed.max(axis=1).min():
            return best
        from scipy.optimize import minimize

        def slack(point: Floats) -> Floats:
            return np.log(np.clip(self._allowed_tops(point[:-1, None])[:, 0], 1e-300, 1e300)) - point[-1]

        bounds = [*zip(corners[:, 0], corners[:, -1], strict=True), (None, None)]
        start = np.append(corners.mean(axis=1), 0.0)
        start[-1] = slack(start).min()
        constraint = {"type": "ineq", "fun": slack}
        found = minimize(
            lambda point: -point[-1], start, method="SLSQP", bounds=bounds, constraints=constraint
        )
        return np.clip(found.x[:-1], corners[:, 0], corners[:, -1])


def _last_safe(
    excess: Callable[[float], float], safe: tuple[float, float], unsafe: tuple[float, float]
) -> float:
    """False position, aimed a little past its guess so that the bracket closes from both sides."""
    precision = 1e-4
    was_safe, stalled = True, 0
    while (width := unsafe[0] - safe[0]) > precision:
        guess = safe[0] - safe[1] * width / (unsafe[1] - safe[1]) + (0.4 if was_safe else -0.4) * precision
        if stalled > 2 or not safe[0] < guess < unsafe[0]:
            guess = safe[0] + width / 2
        value = excess(guess)
        stalled = stalled + 1 if (value <= 0) == was_safe else 0
        was_safe = value <= 0
        safe, unsafe = ((guess, value), unsafe) if was_safe else (safe, (guess, value))
    return safe[0]
