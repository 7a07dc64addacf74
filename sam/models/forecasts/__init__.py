"""Year-by-year interindustry forecasts of the INFORUM type (Grassini, 1982)."""
