-- `date` repeats `installed`, since every kind of record but the roster is dated by that name.
CREATE TABLE store.installations (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR, host_key VARCHAR, date DATE,
    unit_id VARCHAR, installed DATE, host_id VARCHAR, position VARCHAR, removed DATE, reason VARCHAR,
    total_hours DOUBLE, total_cycles DOUBLE, attributes VARCHAR
);

CREATE TABLE store.movements (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR, host_key VARCHAR,
    unit_id VARCHAR, date DATE, movement VARCHAR, host_id VARCHAR, position VARCHAR, reason VARCHAR,
    total_hours DOUBLE, total_cycles DOUBLE, attributes VARCHAR
);

CREATE TABLE store.maintenance (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, unit_key VARCHAR, work_key VARCHAR,
    unit_id VARCHAR, date DATE, work VARCHAR, total_hours DOUBLE, total_cycles DOUBLE, attributes VARCHAR
);

-- The next three are worked out from those above.

-- Where each known unit was. Its spans do not overlap, and no host contains itself: `host_id` is NULL where it would,
-- and for a host that is unknown. `position` is in its usual spelling.
CREATE TABLE store.spans (
    unit_id VARCHAR NOT NULL, host_id VARCHAR, position VARCHAR, installed DATE NOT NULL, removed DATE
);

CREATE TABLE store.installation_problems (
    problem VARCHAR NOT NULL, unit_id VARCHAR NOT NULL, host_id VARCHAR, date DATE NOT NULL, lines VARCHAR NOT NULL
);

-- The days on which a part needs the age of a host, which is then stored.
CREATE TABLE store.host_days (unit_id VARCHAR NOT NULL, date DATE NOT NULL);

-- Only each case's latest assessment.
CREATE TABLE store.aircraft_risk (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, aircraft_id VARCHAR NOT NULL,
    units INTEGER NOT NULL, failures_per_flight DOUBLE, p_two_fail DOUBLE, riskiest_unit VARCHAR NOT NULL
);
