-- Why a case's judged figures moved between its previous good assessment and the one in `run_id`.
CREATE TABLE store.risk_changes (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, previous_run_id INTEGER NOT NULL, mode VARCHAR,
    metric VARCHAR NOT NULL, step INTEGER NOT NULL, cause VARCHAR NOT NULL, description VARCHAR NOT NULL,
    report_ids VARCHAR[] NOT NULL, case_keys VARCHAR[] NOT NULL, value_before DOUBLE, value_after DOUBLE
);

-- The facts behind each case's latest good assessment, packed, for the next run to be compared with.
CREATE TABLE store.snapshots (run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, facts BLOB);

CREATE TABLE store.look_ahead (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, findings_to_rise INTEGER, findings_mode VARCHAR,
    findings_level VARCHAR, rises_on DATE, rises_to VARCHAR, note VARCHAR NOT NULL
);
