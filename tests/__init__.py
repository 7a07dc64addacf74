"""A package, so that `tests.support` is ours even where a library has installed one called tests."""
