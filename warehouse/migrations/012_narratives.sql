-- What the narratives say. All of it is worked out again when the records change; only topics' ids last.
CREATE TABLE store.similar_reports (
    case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, report_id VARCHAR NOT NULL, rank INTEGER NOT NULL,
    score DOUBLE NOT NULL, words VARCHAR[] NOT NULL
);

-- A case's level, were a mode's first few similar reports counted.
CREATE TABLE store.similar_levels (
    case_id VARCHAR NOT NULL, mode VARCHAR NOT NULL, as_of DATE NOT NULL, reports INTEGER NOT NULL, level VARCHAR
);

CREATE TABLE store.topics (
    topic_id INTEGER NOT NULL, label VARCHAR NOT NULL, typical_report_id VARCHAR NOT NULL,
    phrases VARCHAR[] NOT NULL, found INTEGER NOT NULL
);

-- Every narrative that was grouped. `topic_id` is NULL for one that is like no others.
CREATE TABLE store.topic_reports (topic_id INTEGER, report_id VARCHAR NOT NULL);

CREATE TABLE store.topic_figures (
    topic_id INTEGER NOT NULL, as_of DATE NOT NULL, rank INTEGER NOT NULL, reports INTEGER NOT NULL,
    units INTEGER NOT NULL, new_reports INTEGER NOT NULL, codes INTEGER NOT NULL, model VARCHAR,
    first_reported DATE NOT NULL, last_reported DATE NOT NULL, worst_hazard_level INTEGER,
    recent INTEGER NOT NULL, earlier INTEGER NOT NULL, expected DOUBLE, p_value DOUBLE, p_adjusted DOUBLE,
    rising BOOLEAN NOT NULL, starter_case VARCHAR NOT NULL
);

-- The id of a topic that has gone is never given to another.
CREATE TABLE store.last_topic AS SELECT 0 AS topic_id;

-- The inputs from which each part was last worked out. `case_id` is empty for the topics.
CREATE TABLE store.narrative_digests (part VARCHAR NOT NULL, case_id VARCHAR NOT NULL, digest VARCHAR NOT NULL);
