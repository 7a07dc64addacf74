-- Where one industry's money goes.
SELECT row_label, value, value / sum(value) OVER () AS share FROM cells
WHERE dataset = 'invented' AND year = 2024 AND col_kind = 'activity' AND col_code = 'a-food'
ORDER BY value DESC;
