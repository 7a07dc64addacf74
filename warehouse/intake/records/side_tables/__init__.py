"""From rows to side tables: `tidying` finds the columns, and `adding` stores them."""
