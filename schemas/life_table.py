"""The columns of a life table, and the words in which people write them."""

import re

from schemas.headers import folded

_UNITS_OF_AGE = (
    *(
        "hours",
        "hrs",
        "cycles",
        "landings",
        "flights",
        "minutes",
        "seconds",
        "days",
        "weeks",
        "months",
        "years",
    ),
    *("miles", "km", "kilometers", "kilometres", "kilocycles", "megacycles", "revolutions"),
)
_AGE_NAMES = {
    "lower": (
        *("left", "l", "xl", "lb", "lower age", "lower bound", "lower time", "left time", "interval start"),
        *("last inspection", "last inspected", "last inspection time", "last clear"),
    ),
    "upper": (
        "right",
        "u",
        "r",
        "xr",
        "ub",
        "upper age",
        "upper bound",
        "upper time",
        "right time",
        "interval end",
    ),
    "time": (
        *("age", "t", "x", "life", "lifetime", "duration", "exit", "futime", "survival time", "event time"),
        *(
            "time to failure",
            "ttf",
            "failure time",
            "time to f or s",
            "state end time",
            "time failed",
            "times",
        ),
        *("time to event", "exit age", "exit time", "total hours", "flight hours", "tsn", "total cycles"),
        *("flight cycles", "csn", "distance", "mileage", *_UNITS_OF_AGE),
        *(f"{unit} to failure" for unit in _UNITS_OF_AGE),
    ),
    # These two are an interval's ends in Minitab and JMP, but the ages at entry and exit in R and lifelines.
    "start": ("start time", "start age", "tstart", "from", "begin"),
    "end": ("end time", "end age", "stop", "stop time", "tstop", "to"),
    "entry": ("entry age", "entry time", "age at entry", "truncation", "left truncation", "tl"),
    "right truncation": ("tr",),
    # Ages, or beside a column of ages, counts.
    "failures": ("failure times", "failure ages", "number failed", "number of failures"),
    "survivors": (
        *("suspensions", "suspension times", "suspension time", "censored times", "censoring times"),
        *("number censored", "number suspended", "number of suspensions"),
    ),
}
COLUMN_NAMES = _AGE_NAMES | {
    "status": (
        *(
            "event",
            "failed",
            "failure",
            "fail",
            "observed",
            "state",
            "f or s",
            "state f or s",
            "f/s",
            "state f/s",
        ),
        *("event f/e", "event f or e", "event observed"),
    ),
    "censored": ("suspended", "suspension", "right censored", "is censored", "survived", "survivor"),
    # Packages disagree on whether 1 means a failure in a column of such a name, so it must hold words.
    "censoring": (
        *("censor", "cens", "c", "censoring indicator", "censor code", "censoring code", "censor type"),
        *("censoring type", "event type", "type", "category", "outcome"),
    ),
    "mode": ("failure mode", "cause", "failure cause"),
    "count": (
        *("n", "counts", "quantity", "qty", "frequency", "freq", "number in state", "units"),
        *("number of events", "number of units", "number in group"),
    ),
    "id": (
        *(
            "unit",
            "unit id",
            "unit no",
            "system",
            "system id",
            "serial",
            "serial no",
            "s/n",
            "msn",
            "esn",
            "i",
        ),
        *("engine", "engine id", "aircraft", "tail", "tail no", "registration", "reg", "subject", "item"),
        *("item id", "asset", "asset id", "machine", "vehicle"),
    ),
}
COLUMN_BY_NAME = {folded(name): column for column, names in COLUMN_NAMES.items() for name in (column, *names)}
AGE_COLUMNS = tuple(_AGE_NAMES)
STATUS_COLUMNS = ("status", "censored", "censoring", "mode")
# Beside one another, these may head ages or counts as well as a yes or no.
OF_FAILURES = frozenset(map(folded, ("failed", "failure", "fail", "failure time", "time to failure")))
# Names that are ours only where no other column could be meant.
WEAK_NAMES = frozenset(("x", "l", "u", "r", "from", "to"))

FAILED, SURVIVED, FAILED_BEFORE, FAILED_BETWEEN = "failed", "survived", "failed before", "failed between"
_OUTCOME_WORDS = {
    FAILED: ("f", "failure", "fail", "event", "exact", "dead", "cracked", "uncensored"),
    SURVIVED: (
        *("s", "c", "e", "suspended", "suspension", "censored", "censor", "right", "right censored", "rc"),
        *("survivor", "alive", "running", "in service", "unfailed", "not failed", "no failure", "ok", "end"),
        "runout",
    ),
    FAILED_BEFORE: ("left", "left censored", "lc"),
    FAILED_BETWEEN: ("interval", "interval censored", "ic"),
}
OUTCOME_BY_WORD = {
    folded(word): outcome for outcome, words in _OUTCOME_WORDS.items() for word in (outcome, *words)
}
ANSWERS = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(("0", "false", "no", "n"), False)
SURPYVAL_CODES = {"0": FAILED, "1": SURVIVED, "-1": FAILED_BEFORE, "2": FAILED_BETWEEN}

_WITH_A_UNIT = re.compile(r"([^(\[]+)[(\[]([^()\[\]=]+)[)\]]")


def column_named(title: str) -> str | None:
    """An age may have its unit beside its name, as in "State End Time (Cyc)"."""
    if column := COLUMN_BY_NAME.get(folded(title)):
        return column
    parts = _WITH_A_UNIT.fullmatch(title[:200])
    column = COLUMN_BY_NAME.get(folded(parts[1])) if parts else None
    return column if column in AGE_COLUMNS else None


def unit_named(title: str) -> str | None:
    parts = _WITH_A_UNIT.fullmatch(title[:200])
    return folded(parts[2]) if parts else None
