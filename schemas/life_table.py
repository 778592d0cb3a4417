"""The columns of a life table, and the words in which people write them."""

from schemas.headers import folded

COLUMN_NAMES = {
    "lower": ("left", "lower age", "interval start", "last inspection", "last inspected", "last clear"),
    "upper": ("right", "upper age", "interval end"),
    "time": (
        *("age", "t", "life", "lifetime", "duration", "exit", "stop", "futime", "survival time"),
        *("time to failure", "ttf", "failure time", "time to f or s", "state end time", "times"),
        *("hours", "total hours", "flight hours", "tsn", "cycles", "total cycles", "flight cycles", "csn"),
        *("days", "weeks", "months", "years", "miles", "km", "kilometers", "kilometres", "distance"),
    ),
    "status": ("event", "failed", "failure", "fail", "observed", "state", "f or s", "state f or s", "f/s"),
    "censored": ("suspended", "suspension", "right censored", "is censored", "survived", "survivor"),
    # Packages disagree on whether 1 means a failure in a column of such a name, so it must hold words.
    "censoring": ("censor", "cens", "c", "censoring indicator", "censor code", "type", "category", "outcome"),
    "entry": ("entry age", "entry time", "age at entry", "start", "truncation", "left truncation"),
    "count": ("n", "counts", "quantity", "qty", "frequency", "freq", "number in state", "units"),
}
COLUMN_BY_NAME = {folded(name): column for column, names in COLUMN_NAMES.items() for name in (column, *names)}
STATUS_COLUMNS = ("status", "censored", "censoring")

_OUTCOME_WORDS = {
    "failed": ("f", "failure", "fail", "event", "exact", "dead", "cracked", "uncensored"),
    "survived": (
        *("s", "c", "suspended", "suspension", "censored", "right", "right censored", "survivor"),
        *("alive", "running", "in service", "unfailed", "not failed", "ok"),
    ),
    "failed before": ("left", "left censored"),
}
OUTCOME_BY_WORD = {
    folded(word): outcome for outcome, words in _OUTCOME_WORDS.items() for word in (outcome, *words)
}
ANSWERS = dict.fromkeys(("1", "true", "yes", "y"), True) | dict.fromkeys(("0", "false", "no", "n"), False)
