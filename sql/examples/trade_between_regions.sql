-- Sales from the industries of each region to buyers in each other.
SELECT row_region AS origin, col_region AS destination, sum(value) AS sales FROM cells
WHERE dataset = 'invented-regions' AND year = 2024 AND row_kind = 'activity' AND row_region <> col_region
GROUP BY ALL ORDER BY sales DESC;
