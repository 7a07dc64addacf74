-- What each group of households gains from a unit injected into each account.
SELECT injection_code, code, total FROM sam_multipliers
WHERE dataset = 'invented' AND kind = 'household'
ORDER BY total DESC LIMIT 10;
