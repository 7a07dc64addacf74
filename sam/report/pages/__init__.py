"""One module a kind of study: `context(run)` reads stored results and returns what its template shows."""
