"""From files to side tables: `records` finds the rows, `tidying` the columns, and `adding` stores them."""
