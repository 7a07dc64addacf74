-- One industry's output multiplier, year by year.
SELECT year, effect FROM multipliers
WHERE study = 'invented-multipliers' AND code = 'a-machines' AND measure = 'output' AND type = 'I'
ORDER BY year;
