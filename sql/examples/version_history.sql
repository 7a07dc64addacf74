-- Every version of every table, with the reason for it.
SELECT dataset, year, version, operation, note, created_at FROM history.versions
ORDER BY dataset, year, version;
