-- Those of each case's latest assessment, in the order in which they are shown.
CREATE TABLE store.caveats (
    run_id INTEGER NOT NULL, case_id VARCHAR NOT NULL, place INTEGER NOT NULL, mode VARCHAR, code VARCHAR NOT NULL,
    may_understate BOOLEAN NOT NULL, subjects VARCHAR[] NOT NULL, message VARCHAR NOT NULL
);

-- Format 5 kept only the sentences, so nothing says that any of them is harmless.
INSERT INTO store.caveats
SELECT run_id, case_id, generate_subscripts(warnings, 1), NULL, if(error IS NULL, 'unclassified', 'case_error'),
    true, [], unnest(warnings)
FROM store.assessments SEMI JOIN store.latest USING (run_id, case_id);

-- Each run writes the definitions here, for SQL and for the commands that do not import the mathematics.
CREATE TABLE store.metrics (
    metric VARCHAR NOT NULL, words VARCHAR NOT NULL, unit VARCHAR NOT NULL, worse VARCHAR NOT NULL,
    bounds VARCHAR NOT NULL, method VARCHAR
);

-- Until then, the one judged metric of format 5 that is not read like the others.
INSERT INTO store.metrics
VALUES ('safety_index', 'Safety index', 'probability', 'lower', 'over the barriers'' ranges', NULL);
