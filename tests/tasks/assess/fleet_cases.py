"""Cases assessed on evidence that is built by hand."""

import tomllib
from datetime import date

import numpy as np

from tasks.assess.case_schema import checked_case
from tasks.assess.estimate import Estimate
from tasks.assess.fleet import assess_fleet
from tasks.assess.life.refit import refit
from tasks.evidence.model import Exposure, ModeEvidence, UnitsAtRisk

AS_OF = date(2025, 6, 30)


def evidence(
    case, mode, ages, *, per_month=100.0, hours_per_cycle=1.0, failed_at=(), terminated_on=(), **at_risk
):
    ages, failed_at = np.asarray(ages, dtype=float), np.asarray(failed_at, dtype=float)
    count, rows = len(ages), len(ages) + len(failed_at)
    units = {
        "unit_ids": np.array([f"U{number}" for number in range(count)], dtype=object),
        "age": ages,
        "part_age": ages % (case.fleet.overhaul_every or np.inf),
        "retirement_age": np.full(count, case.fleet.retire_at or np.inf),
        "per_month": np.broadcast_to(per_month, count).astype(float),
        "hours_per_cycle": np.broadcast_to(hours_per_cycle, count).astype(float),
        "covariates": np.zeros((count, 0)),
        "renewed_on": np.full(count, "NaT", dtype="datetime64[D]"),
        "in_service_on": np.full(count, "NaT", dtype="datetime64[D]"),
        "inspected_on": np.full(count, "NaT", dtype="datetime64[D]"),
    } | at_risk
    covariates = units["covariates"]
    exposure = Exposure(
        lower=np.concatenate([ages, failed_at]),
        upper=np.concatenate([np.full(count, np.inf), failed_at]),
        entry=np.zeros(rows),
        last_clear=np.full(rows, np.nan),
        covariates=np.concatenate([covariates, covariates[: len(failed_at)]]),
        units=rows,
    )
    names = tuple(mode.life.covariates)
    ended = np.array(terminated_on, dtype="datetime64[D]")
    return ModeEvidence(mode.name, exposure, UnitsAtRisk(**units), names, (), (), ended, ())


def prepare(text, ages, **units):
    case = checked_case(tomllib.loads(text), "case.toml")
    found = [evidence(case, mode, ages, **units) for mode in case.modes]
    return case, [(each, refit(mode, each)[0]) for mode, each in zip(case.modes, found, strict=True)]


def assess(text, ages, *, full=True, as_of=AS_OF, **units):
    case, modes = prepare(text, ages, **units)
    return assess_fleet(case, as_of, modes, gate_probability=lambda link: Estimate(0.25), full=full)


def figure(findings, metric, plan=None, mode="crack"):
    (found,) = [f for f in findings.figures if (f.metric, f.plan, f.mode) == (metric, plan, mode)]
    return found


def taram_case(
    life='fit = "fixed", shape = 2, scale = 10_000', *, fleet="", mode="", taram="occupants = 100", rest=""
):
    """One mode, "crack", with a weight of 0.01."""
    return f"""
        [fleet]
        clock = "cycles"
        retire_at = 5_000
        {fleet}
        [taram]
        non_detection = 0.5
        severity = 0.02
        {taram}
        [[modes]]
        name = "crack"
        life = {{ {life} }}
        {mode}
        {rest}
    """


def engine_case(life='fit = "fixed", shape = 2, scale = 10_000', *, fleet="", mode="", rest=""):
    """One mode, "crack", with coefficients of 0.2 and 0.01, over 24 months."""
    return f"""
        [fleet]
        clock = "hours"
        {fleet}
        [ac39_8]
        horizon_months = 24
        [[modes]]
        name = "crack"
        life = {{ {life} }}
        history = {{ events = 100, level3 = 20, level4 = 1 }}
        {mode}
        {rest}
    """


def plan(name="fix", **keys):
    lines = [f"{key} = {str(value).lower()}" for key, value in keys.items()]
    return "\n".join(["[[plans]]", f'name = "{name}"', *lines, ""])


def failing(start, end):
    """P(start, end) under the default life."""
    return 1 - np.exp((np.asarray(start) / 1e4) ** 2 - (np.asarray(end) / 1e4) ** 2)
