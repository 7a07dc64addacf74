"""A square of payments as a circuit of income, with endogenous and exogenous accounts."""
