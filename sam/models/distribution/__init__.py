"""Who gains from an injection and by which route: models of a square matrix of spending shares."""
