"""`python -m sam` is `samw`."""

from sam.cli import start

start()
