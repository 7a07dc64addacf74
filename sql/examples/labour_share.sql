-- Labour's share of what industries pay to factors, year by year.
SELECT c.year, sum(value) FILTER (a.role = 'labour') / sum(value) AS labour_share
FROM cells c
JOIN accounts a ON (a.dataset, a.kind, a.code) = (c.dataset, c.row_kind, c.row_code)
               AND a.region IS NOT DISTINCT FROM c.row_region
WHERE c.dataset = 'invented' AND c.row_kind = 'factor' AND c.col_kind = 'activity'
GROUP BY c.year ORDER BY c.year;
