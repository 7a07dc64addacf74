-- The headline table of each scenario. A sum is left empty if any part of it is unknown.
SELECT scenario, measure, unit, sum(direct) AS direct, sum(indirect) AS indirect, sum(induced) AS induced,
       if(count(total) = count(*), sum(total), NULL) AS total
FROM impacts WHERE study = 'defense-cut'
GROUP BY ALL ORDER BY scenario, measure;
