-- The outbox. A notice is written in the transaction that gives rise to it, and stays until it is sent.
CREATE TABLE store.notices (
    notice_id INTEGER NOT NULL, run_id INTEGER, kind VARCHAR NOT NULL, case_id VARCHAR,
    severity VARCHAR NOT NULL, title VARCHAR NOT NULL, body VARCHAR NOT NULL, queued_at TIMESTAMP NOT NULL,
    status VARCHAR NOT NULL, sent_at TIMESTAMP, error VARCHAR,
    reached VARCHAR[] NOT NULL
);

-- Troubles that people have been told of and that still last, so that each is told once.
CREATE TABLE store.troubles (kind VARCHAR NOT NULL, subject VARCHAR NOT NULL, detail VARCHAR NOT NULL);
