-- Names given to versions. Outside the history schema each tag appears on the version that it now means.
CREATE VIEW history.tags AS
SELECT
    v.dataset,
    v.year,
    v.version,
    t.tag,  -- The name, such as published.
    t.created_at,
    t.tag_id = max(t.tag_id) OVER (PARTITION BY v.dataset, v.year, t.tag) AS is_latest
FROM store.tags t JOIN history.versions v USING (version_id);

-- Runs whose study would now read something else, with each input that has changed.
CREATE VIEW history.stale_runs AS
WITH asked AS (
    SELECT r.*, s.last_version_id, s.last_table_id,
        json_type(r.definition, '$.version') AS pin, r.definition ->> '$.version' AS pinned
    FROM history.runs r JOIN store.runs s USING (run_id)
), spans AS (
    SELECT i.run_id, min(i.year) AS earliest, max(i.year) AS latest
    FROM history.run_inputs i JOIN asked r USING (run_id, dataset) WHERE i.kind = 'cells' GROUP BY ALL
), changes (run_id, cause) AS (
    SELECT i.run_id, concat_ws(' ', coalesce(i.name, i.dataset), i.year, 'has a newer version than', i.version)
    FROM history.run_inputs i JOIN asked r USING (run_id)
    WHERE i.superseded AND (i.kind <> 'cells' OR i.dataset <> r.dataset OR r.pinned IS NULL)
    UNION ALL
    SELECT i.run_id, concat_ws(' ', 'the tag', t.tag, 'of', i.dataset, i.year, 'has moved to version', t.version)
    FROM history.run_inputs i JOIN asked r USING (run_id)
    JOIN history.tags t ON t.is_latest AND t.dataset = r.dataset AND t.year IS NOT DISTINCT FROM i.year
    WHERE i.kind = 'cells' AND i.dataset = r.dataset AND r.pin = 'VARCHAR' AND t.tag = r.pinned
    AND t.version <> i.version
    UNION ALL
    SELECT r.run_id, concat_ws(' ', r.dataset, 'has the new year', v.year)
    FROM asked r JOIN spans s USING (run_id)
    JOIN history.versions v ON v.dataset = r.dataset AND v.version = 1 AND v.version_id > r.last_version_id
    WHERE r.pinned IS NULL AND coalesce(r.definition ->> '$.years', 'all') = 'all' AND (
        (v.year > s.latest AND (r.definition ->> '$.year') IS NULL)
        OR v.year BETWEEN s.earliest AND s.latest
        -- These read every year that there is, up to their last.
        OR (v.year < s.earliest AND (r.analysis = 'forecast' OR (r.definition ->> '$.years') = 'all'))
    )
    UNION ALL
    SELECT DISTINCT r.run_id, concat_ws(' ', t.dataset, t.year,
        if(t.kind = 'satellites', 'has the new satellite', 'has the new import matrix'), t.name)
    FROM history.run_inputs i JOIN asked r USING (run_id)
    JOIN history.side_tables t ON t.dataset = i.dataset AND t.year IS NOT DISTINCT FROM i.year
    WHERE i.kind = 'cells' AND t.kind IN ('satellites', 'import_matrices') AND t.version = 1
    AND t.table_id > r.last_table_id
)
SELECT
    r.study,
    r.run_id,
    r.analysis,
    r.dataset,
    c.cause,  -- What has changed since the run.
    r.is_latest
FROM changes c JOIN history.runs r USING (run_id);
