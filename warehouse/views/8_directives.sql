-- A unit's next task under a plan, from the case's latest assessment. Each is taken to be done at its limit.
CREATE VIEW due_list AS SELECT
    case_id,
    plan, -- The plan.
    step, -- The step's name; for a plan with no steps of its own, what it does.
    unit_id,
    operator, -- The unit's operator.
    age, -- Its age on the as-of date, on the case's clock.
    due_age, -- Its age when the task falls due.
    due_on, -- The day on which it does, at the unit's rate of flying.
    governed_by, -- The limit that sets it, such as `grace.cycles`; or `start`, or `units_per_month`.
    last_done, -- The day of the last such work on record.
    state -- `overdue` (under an adopted plan), `planned`, or `retires first`.
FROM store.due_list LEFT JOIN (SELECT unit_id, operator FROM store.fleet) USING (unit_id)
ORDER BY case_id, plan, due_on, unit_id;

-- A step's tasks in a calendar month, for one operator. Repeats are counted for 240 months, and overdue tasks at once.
CREATE VIEW workload AS SELECT
    case_id,
    plan, -- The plan.
    step, -- The step's name.
    operator, -- The units' operator.
    month, -- Its first day.
    units -- How many tasks fall in it. A unit counts each time.
FROM store.workload ORDER BY case_id, plan, month, step, operator;

-- A compliance table that would pass in time, for a case whose older units cannot wait as long as its younger ones.
CREATE VIEW proposed_tables AS SELECT
    case_id,
    toml, -- The plan, to paste into the case file.
    sentences, -- The same in words.
    mean_months, -- How long it lets a unit wait, on average.
    single_months -- How long the date to correct by lets every unit wait.
FROM store.proposed_tables;

-- A frozen fit's forecast for the flying since, beside the failures that came.
CREATE VIEW forecast_checks AS SELECT
    run_id,
    as_of,
    case_id,
    mode,
    plan, -- The adopted plan whose baseline it is. NULL for the fits of 3, 6 and 12 months before.
    made_on, -- The as-of date of the run that made the fit.
    expected, -- Its failures over the flying since, with those that inspections bring forward.
    lower, -- Lower end of the 90% prediction interval of the count.
    upper, -- Its upper end.
    observed -- The failures dated after `made_on`.
FROM store.forecast_checks JOIN store.runs USING (run_id);
