-- A run saw the loads up to `last_load_id`, less those undone before it.
CREATE TABLE store.runs (
    run_id INTEGER NOT NULL, as_of DATE NOT NULL, cause VARCHAR NOT NULL, started_at TIMESTAMP NOT NULL,
    finished_at TIMESTAMP, status VARCHAR NOT NULL, version VARCHAR NOT NULL, last_load_id INTEGER,
    all_cases BOOLEAN NOT NULL, error VARCHAR, warnings VARCHAR[]
);

-- Case and model files, each version once.
CREATE TABLE store.texts (sha256 VARCHAR NOT NULL, text VARCHAR NOT NULL);

CREATE TABLE store.assessments (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, title VARCHAR, level VARCHAR NOT NULL, error VARCHAR,
    warnings VARCHAR[] NOT NULL, advice VARCHAR[] NOT NULL, guidelines VARCHAR NOT NULL,
    case_sha256 VARCHAR, model_names VARCHAR[] NOT NULL, model_sha256s VARCHAR[] NOT NULL
);

-- Each case's latest date and newest run.
CREATE TABLE store.latest (case_id VARCHAR NOT NULL, run_id INTEGER NOT NULL, as_of DATE NOT NULL);

-- The modes that inspections and actions may name.
CREATE TABLE store.case_modes (case_id VARCHAR NOT NULL, case_key VARCHAR NOT NULL, mode_key VARCHAR NOT NULL);

CREATE TABLE store.figures (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR, plan VARCHAR, metric VARCHAR NOT NULL,
    value DOUBLE, lower DOUBLE, upper DOUBLE, guideline DOUBLE, p_exceeds DOUBLE, level VARCHAR, note VARCHAR
);

CREATE TABLE store.fits (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, method VARCHAR NOT NULL,
    shape DOUBLE, scale DOUBLE, rate DOUBLE, units INTEGER, failures INTEGER,
    shape_lower DOUBLE, shape_upper DOUBLE, scale_lower DOUBLE, scale_upper DOUBLE,
    rate_lower DOUBLE, rate_upper DOUBLE, loglik DOUBLE
);

CREATE TABLE store.covariates (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, covariate VARCHAR NOT NULL,
    coefficient DOUBLE, lower DOUBLE, upper DOUBLE
);

CREATE TABLE store.hazard_coefficients (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, hazard_level INTEGER NOT NULL,
    events INTEGER, at_or_above INTEGER, value DOUBLE, lower DOUBLE, upper DOUBLE, assumed BOOLEAN
);

CREATE TABLE store.sensitivities (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, assumption VARCHAR NOT NULL, mode VARCHAR,
    metric VARCHAR NOT NULL, value DOUBLE, level VARCHAR
);

CREATE TABLE store.plans (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, plan VARCHAR NOT NULL, passes BOOLEAN, reason VARCHAR,
    cost DOUBLE, rank INTEGER, recommended BOOLEAN, adopted BOOLEAN
);

CREATE TABLE store.solved_plans (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR, measure VARCHAR NOT NULL, value DOUBLE,
    note VARCHAR
);

CREATE TABLE store.forecasts (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR, plan VARCHAR,
    expected_failures DOUBLE[] NOT NULL
);

-- The tables from here to `flags` hold only each case's latest assessment.

CREATE TABLE store.unit_risk (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, unit_id VARCHAR NOT NULL,
    age DOUBLE, p_failure DOUBLE, individual_risk DOUBLE
);

CREATE TABLE store.overdue_units (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, plan VARCHAR NOT NULL, mode VARCHAR,
    unit_id VARCHAR NOT NULL, due_on DATE
);

CREATE TABLE store.exhibits (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, name VARCHAR NOT NULL, content VARCHAR NOT NULL
);

-- The reports behind the case's latest good assessment, and the run that first counted each.
CREATE TABLE store.case_reports (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, report_id VARCHAR NOT NULL
);

CREATE TABLE store.flags (
    flag_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR, plan VARCHAR, metric VARCHAR NOT NULL,
    level VARCHAR NOT NULL, value DOUBLE, guideline DOUBLE, opened_on DATE NOT NULL, closed_on DATE,
    report_ids VARCHAR[] NOT NULL, acknowledged BOOLEAN NOT NULL
);

CREATE TABLE store.flag_events (
    event_id INTEGER NOT NULL, flag_id INTEGER NOT NULL, run_id INTEGER, as_of DATE NOT NULL,
    change VARCHAR NOT NULL, level VARCHAR, value DOUBLE, report_ids VARCHAR[] NOT NULL, note VARCHAR,
    recorded_at TIMESTAMP NOT NULL
);

-- A digest of all that went into a case's assessment in a run, so that an unchanged case is not assessed again.
CREATE TABLE store.fingerprints (run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, digest VARCHAR NOT NULL);
