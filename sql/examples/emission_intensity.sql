-- Emissions per unit of output, year by year.
WITH output AS (
    SELECT year, sum(value) AS output FROM cells
    WHERE dataset = 'invented' AND col_kind = 'activity' GROUP BY year
)
SELECT year, sum(value) / any_value(output) AS intensity
FROM satellites JOIN output USING (year)
WHERE dataset = 'invented' AND measure = 'CO2'
GROUP BY year ORDER BY year;
