-- A SAM added up by kind of account, with payers across.
PIVOT (SELECT row_kind, col_kind, value FROM cells WHERE dataset = 'invented' AND year = 2024)
ON col_kind USING round(sum(value)) ORDER BY row_kind;
