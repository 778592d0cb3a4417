"""The forecast for engines that move, against the operator's truth."""

import numpy as np
import pytest

from tasks.assess.case_schema import parse_case
from tasks.assess.evaluate import evaluate
from tests.simulated_operator.engines import OPENING, TODAY, Engines, case_text
from tests.simulated_operator.life import Life
from tests.store import Store

OPERATORS = 6
LIVES = ('{ fit = "fixed", shape = 3, scale = 7_000 }', '{ fit = "weibayes", shape = 3 }')


def test_the_forecast_is_within_a_tenth_of_the_truth(tmp_path):
    ratios = []
    for seed in range(OPERATORS):
        fleet, store = Engines.drawn(seed, Life(3, 7_000)), Store(tmp_path)
        fleet.fly((TODAY - OPENING).days)
        for lines in fleet.rows.values():
            store.load(*lines)
        forecasts = []
        for case in map(case_text, LIVES):
            findings, _ = evaluate(parse_case("crack", case), {}, TODAY, [store.evidence(case)], full=False)
            assert findings.fits[0].failures == len(fleet.rows["defects"]) - 1
            forecasts.append(findings.of_case("horizon_failures").value)
        ratios.append(np.array(forecasts) / fleet.failures_to_come())
    given, fitted = np.array(ratios).T
    assert given == pytest.approx(1, abs=0.1)
    # One operator's fit has the error of its hundred failures.
    assert fitted.mean() == pytest.approx(1, abs=0.1)
