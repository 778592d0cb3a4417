-- When a report arrived.
ALTER TABLE store.defects ADD COLUMN reported DATE;

-- Stored reports have it as the FAA's time of submission, or as text among their attributes.
CREATE TEMP TABLE arrivals AS
WITH cells AS (
    SELECT report_row, load_id, date, regexp_replace(
        regexp_replace(trim(attributes->>key), '(T|,? )\d\d?:\d\d.*$', ''), '[-/.,年月日 ]+', ' ', 'g'
    ).trim() AS text
    FROM (SELECT rowid AS report_row, *, unnest(json_keys(attributes)) AS key FROM store.defects)
    WHERE replace(key, '_', '') SIMILAR TO
        '(date)?(report)?(reported|received|submitted)(date|on)?|(submission|report)date|(报告|收到|提交|上报)日期'
), readings AS (
    SELECT report_row, load_id, date,
        CASE WHEN text SIMILAR TO '[1-7]\d{4}( \d+)?' THEN DATE '1899-12-30' + try_cast(text[:5] AS INTEGER)
            WHEN text SIMILAR TO '\d{4}.*' THEN try_strptime(text, ['%Y %m %d', '%Y%m%d', '%Y %b %d'])::DATE
            ELSE try_strptime(text, ['%d %b %y', '%d %b %Y', '%d %B %Y', '%b %d %Y', '%B %d %Y', '%d%b%y', '%d%b%Y'])::DATE
        END AS plain,
        if(text SIMILAR TO '\d{4}.*', NULL, try_strptime(text, ['%d %m %y', '%d %m %Y'])::DATE) AS day_first,
        if(text SIMILAR TO '\d{4}.*', NULL, try_strptime(text, ['%m %d %y', '%m %d %Y'])::DATE) AS month_first
    FROM cells
), orders AS (
    -- A file's order is the one that reads more of its dates, or else puts them nearer to their events.
    SELECT load_id,
        (count(day_first), -sum(abs(day_first - date))) >= (count(month_first), -sum(abs(month_first - date))) AS dmy
    FROM readings GROUP BY load_id
)
SELECT report_row, max(day) AS day
FROM (SELECT *, coalesce(plain, if(dmy, day_first, month_first)) AS day FROM readings JOIN orders USING (load_id))
WHERE year(day) BETWEEN 1930 AND 2199 GROUP BY report_row;

UPDATE store.defects SET reported = day FROM arrivals WHERE defects.rowid = report_row;
UPDATE store.defects SET reported = submitted::DATE WHERE submitted IS NOT NULL;
DROP TABLE arrivals;
