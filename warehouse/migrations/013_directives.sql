ALTER TABLE store.plans ADD COLUMN sentences VARCHAR[];

ALTER TABLE store.solved_plans ADD COLUMN plan VARCHAR;
ALTER TABLE store.solved_plans ADD COLUMN step VARCHAR;
ALTER TABLE store.solved_plans ADD COLUMN with_margin DOUBLE;

CREATE TABLE store.forecast_checks (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, plan VARCHAR, made_on DATE NOT NULL,
    expected DOUBLE NOT NULL, lower INTEGER NOT NULL, upper INTEGER NOT NULL, observed INTEGER NOT NULL
);

-- The rest hold only each case's latest assessment.

CREATE TABLE store.due_list (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, plan VARCHAR NOT NULL, step VARCHAR NOT NULL,
    unit_id VARCHAR NOT NULL, age DOUBLE, due_age DOUBLE, due_on DATE, governed_by VARCHAR, last_done DATE,
    state VARCHAR NOT NULL
);

CREATE TABLE store.workload (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, plan VARCHAR NOT NULL, step VARCHAR NOT NULL, operator VARCHAR,
    month DATE NOT NULL, units BIGINT NOT NULL
);

CREATE TABLE store.proposed_tables (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, toml VARCHAR NOT NULL, sentences VARCHAR[] NOT NULL,
    mean_months DOUBLE NOT NULL, single_months DOUBLE NOT NULL
);
