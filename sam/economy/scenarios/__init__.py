"""From a scenario to a shock, in the one way that every study of demand shares."""
