-- Every version of every record stays on file. `is_current` marks the one that counts.
-- `*_key` columns hold ids without case or spaces. No primary keys: they would double the load time.

CREATE TABLE store.loads (
    load_id INTEGER NOT NULL, run_id INTEGER NOT NULL, file VARCHAR NOT NULL, sha256 VARCHAR, kind VARCHAR,
    loaded_at TIMESTAMP NOT NULL, status VARCHAR NOT NULL, rows_read BIGINT NOT NULL,
    rows_accepted BIGINT NOT NULL, rows_quarantined BIGINT NOT NULL, rows_passed_over BIGINT NOT NULL,
    rows_replacing BIGINT NOT NULL, messages VARCHAR[] NOT NULL, archived_as VARCHAR,
    undone_after_run INTEGER
);

-- The columns after `record` are what could be read of the row. `outcome` is its result or action.
CREATE TABLE store.problems (
    load_id INTEGER NOT NULL, kind VARCHAR, line BIGINT, field VARCHAR, value VARCHAR, reason VARCHAR,
    record VARCHAR, report_key VARCHAR, unit_key VARCHAR, date DATE, outcome VARCHAR
);

CREATE TABLE store.units (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR,
    unit_id VARCHAR, model VARCHAR, registration VARCHAR, serial VARCHAR, operator VARCHAR,
    in_service DATE, retired DATE, attributes VARCHAR
);

CREATE TABLE store.utilisation (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR, flight_key VARCHAR,
    unit_id VARCHAR, date DATE, flight VARCHAR, monthly BOOLEAN,
    hours DOUBLE, cycles DOUBLE, total_hours DOUBLE, total_cycles DOUBLE, attributes VARCHAR
);

-- A report is `withdrawn` if its file says so, or if a current supplemental report supersedes it.
CREATE TABLE store.defects (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR, report_key VARCHAR,
    report_id VARCHAR, unit_id VARCHAR, date DATE, ata VARCHAR, mode VARCHAR, part VARCHAR,
    part_number VARCHAR, condition VARCHAR, description VARCHAR, hazard_level INTEGER,
    total_hours DOUBLE, total_cycles DOUBLE, withdrawn BOOLEAN, model VARCHAR, serial VARCHAR,
    operator VARCHAR, submitted TIMESTAMP, supersedes VARCHAR, withdrawn_as_filed BOOLEAN, attributes VARCHAR
);

CREATE TABLE store.inspections (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR,
    case_key VARCHAR, mode_key VARCHAR,
    unit_id VARCHAR, date DATE, case_id VARCHAR, mode VARCHAR, result VARCHAR,
    total_hours DOUBLE, total_cycles DOUBLE, attributes VARCHAR
);

CREATE TABLE store.actions (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR,
    case_key VARCHAR, mode_key VARCHAR,
    unit_id VARCHAR, date DATE, case_id VARCHAR, mode VARCHAR, action VARCHAR, attributes VARCHAR
);

-- The tables below are worked out from those above, and can be rebuilt from them.

-- Units whose ages are out of date, from the date of the earliest record that changed.
CREATE TABLE store.changes (unit_key VARCHAR, since DATE);

-- Each id under which utilisation has been recorded, so that waiting records are found without a scan.
CREATE TABLE store.flown_units (load_id INTEGER NOT NULL, unit_key VARCHAR NOT NULL, unit_id VARCHAR);

CREATE TABLE store.unit_names (unit_key VARCHAR NOT NULL, unit_id VARCHAR NOT NULL);

CREATE TABLE store.fleet (
    unit_id VARCHAR NOT NULL, model VARCHAR, registration VARCHAR, serial VARCHAR, operator VARCHAR,
    in_service DATE, retired DATE, attributes VARCHAR, first_reported DATE, load_id INTEGER
);

-- Ages at each month's last record, beside gaps and at events, with the reading that each counts from.
-- `logged` is the sum of the amounts flown up to that day.
CREATE TABLE store.ages (
    unit_id VARCHAR NOT NULL, clock VARCHAR NOT NULL, date DATE NOT NULL, age DOUBLE NOT NULL,
    logged DOUBLE NOT NULL, reading DOUBLE, read_on DATE
);

CREATE TABLE store.readings_set_aside (
    unit_id VARCHAR NOT NULL, clock VARCHAR NOT NULL, date DATE NOT NULL, value DOUBLE NOT NULL,
    reason VARCHAR NOT NULL
);

-- 'overlap': a total and its parts were both on file that month. 'late reading': the first reading came after flying.
CREATE TABLE store.age_notes (
    unit_id VARCHAR NOT NULL, clock VARCHAR NOT NULL, date DATE NOT NULL, note VARCHAR NOT NULL
);
