-- What tells a trouble from another of the same subject, whatever its words. NULL where that is not known.
ALTER TABLE store.troubles ADD COLUMN identity VARCHAR;

-- The outbox of events for automations. One is written with its notice, and stays until Prefect's server has it.
CREATE TABLE store.unsent_events (
    number INTEGER NOT NULL, event_id VARCHAR NOT NULL, occurred_at TIMESTAMP NOT NULL, name VARCHAR NOT NULL,
    subject VARCHAR NOT NULL, labels VARCHAR NOT NULL, payload VARCHAR NOT NULL
);
