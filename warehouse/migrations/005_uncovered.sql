-- The reports that no case covers, and their groups. Each run replaces both.
CREATE TABLE store.uncovered_issues (
    run_id INTEGER NOT NULL, as_of DATE NOT NULL, rank INTEGER NOT NULL, model VARCHAR, ata VARCHAR,
    condition VARCHAR, part VARCHAR, reports INTEGER NOT NULL, units INTEGER NOT NULL,
    first_reported DATE NOT NULL, last_reported DATE NOT NULL, worst_hazard_level INTEGER,
    precautions INTEGER NOT NULL, recent INTEGER NOT NULL, earlier INTEGER NOT NULL, expected DOUBLE,
    p_value DOUBLE, p_adjusted DOUBLE, rising BOOLEAN NOT NULL, starter_case VARCHAR NOT NULL
);

CREATE TABLE store.uncovered_reports (rank INTEGER NOT NULL, report_id VARCHAR NOT NULL);
