-- Each region's part of the jobs in a scenario.
SELECT region, sum(total) AS jobs, sum(total) / sum(sum(total)) OVER () AS share
FROM impacts WHERE study = 'coast-exports' AND measure = 'employment'
GROUP BY region ORDER BY jobs DESC;
