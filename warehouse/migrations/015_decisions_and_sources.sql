-- A withdrawn version replaces the earlier one, and is itself never current. Only a withdrawn report stays current.
ALTER TABLE store.units ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.utilisation ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.inspections ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.actions ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.installations ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.movements ADD COLUMN withdrawn BOOLEAN;
ALTER TABLE store.maintenance ADD COLUMN withdrawn BOOLEAN;

-- `is_current` marks the latest row. A decision or a grade outlasts later rows that give none: see the view.
CREATE TABLE store.decisions (
    load_id INTEGER NOT NULL, line BIGINT, is_current BOOLEAN NOT NULL, report_key VARCHAR, case_key VARCHAR,
    mode_key VARCHAR, report_id VARCHAR, case_id VARCHAR, mode VARCHAR, decision VARCHAR, hazard_level INTEGER,
    "by" VARCHAR, reason VARCHAR, date DATE, withdrawn BOOLEAN, attributes VARCHAR
);

-- The loads of named sources. A snapshot's withdrawals are versions in its own load, with no line.
CREATE TABLE store.source_loads (
    load_id INTEGER NOT NULL, source VARCHAR NOT NULL, is_snapshot BOOLEAN NOT NULL, withdrawn BIGINT NOT NULL,
    held BIGINT NOT NULL
);
