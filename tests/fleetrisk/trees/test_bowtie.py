import math

import numpy as np
import pytest
from scipy import stats

from fleetrisk.trees import (
    AgedWeibull,
    Barrier,
    BowTie,
    Event,
    Exponential,
    FaultTree,
    Lognormal,
    Outcome,
    Solver,
    TreeError,
    drawn_lives,
)

EVEN_TOPS = (np.arange(100_000) + 0.5) / 100_000
NET = {"net": Barrier(0.2, 0.4, 0.8)}


def test_one_outcome_has_an_index_in_closed_form():
    bow_tie = BowTie(NET, {"crash": Outcome([{"net": True}], limit=0.1)})
    index = bow_tie.safety_index(EVEN_TOPS, membership=0.5)
    assert (index.lower, index.upper) == pytest.approx((0.1 / 0.6, 0.1 / 0.3), abs=1e-5)


def test_the_highest_index_may_lie_inside_a_barriers_interval():
    bow_tie = BowTie(NET, {"crash": Outcome([{"net": True}], 0.1), "scrape": Outcome([{"net": False}], 0.1)})
    index = bow_tie.safety_index(EVEN_TOPS)
    assert (index.lower, index.upper) == pytest.approx((0.1 / 0.8, 0.1 / 0.5), abs=1e-4)
    likeliest = bow_tie.safety_index(EVEN_TOPS, 1.0)
    assert likeliest.product_lower == pytest.approx(0.1 / 0.4 * 0.1 / 0.6, abs=1e-4)


@pytest.mark.parametrize("start", [0.5, 30, 9000])
def test_the_longest_mission_is_the_last_that_keeps_the_index(start):
    tree = FaultTree("pump", {}, {"pump": Event(Exponential(1 / 1000), mtbf_cv=0.1)})
    solver, lives = Solver(tree), drawn_lives(tree, tree.events)
    bow_tie = BowTie(NET, {"crash": Outcome([{"net": True}], limit=0.008)})
    longest = bow_tie.longest_mission(lambda hours: solver.solve(hours, lives).samples, start, 0.95)
    assert longest == pytest.approx(-math.log(0.99) * stats.norm(1000, 100).ppf(0.05), rel=3e-4)


def test_the_longest_mission_is_nothing_or_endless_when_time_makes_no_difference():
    bow_tie = BowTie(NET, {"crash": Outcome([{"net": True}], limit=0.008)})
    assert bow_tie.longest_mission(lambda _: np.array([0.5]), 10, 0.9) == 0
    assert bow_tie.longest_mission(lambda _: np.array([1e-6]), 10, 0.9) == math.inf


def test_paths_that_overlap_are_refused():
    with pytest.raises(TreeError, match='paths 1 and 2 of outcome "crash" can both happen'):
        BowTie({**NET, "brake": Barrier(0, 0, 0)}, {"crash": Outcome([{"net": True}, {"brake": True}])})


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (AgedWeibull(2.5, 900.0, age=400), stats.weibull_min(2.5, scale=900)),
        (Lognormal(900.0, 0.5, age=400), stats.lognorm(math.log(1.25) ** 0.5, scale=900 / 1.25**0.5)),
    ],
)
def test_an_aged_part_has_survived_to_its_age(life, law):
    failed, _ = life.chances(np.array([[50.0]]))
    assert failed.item() == pytest.approx(1 - law.sf(450) / law.sf(400))
