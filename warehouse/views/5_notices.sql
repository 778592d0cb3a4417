-- A message to people, sent or waiting to be.
CREATE VIEW notices AS SELECT
    notice_id, -- The order in which they arose.
    run_id, -- The run that gave rise to it. NULL for a run that failed.
    kind, -- `flag`, `file` (refused, out of reach, or with reports in quarantine), `case`, `run` or `stale`.
    case_id, -- The case, if it is about one.
    title, -- Its subject line.
    body, -- Its text.
    queued_at, -- When it arose, in UTC.
    status, -- `pending` until every receiver has it, then `sent`; `no receiver` if none was set up.
    sent_at, -- When the last receiver took it, in UTC.
    error -- Why it is still pending.
FROM store.notices;
