"""Commands: each parses its options, calls the API and prints. Heavy imports wait for the call."""
