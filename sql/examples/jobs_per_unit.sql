-- The industries whose final demand supports most jobs, in the latest year.
SELECT label, direct, effect, ratio FROM multipliers
WHERE study = 'invented-multipliers' AND measure = 'employment' AND type = 'II'
QUALIFY year = max(year) OVER ()
ORDER BY effect DESC LIMIT 5;
