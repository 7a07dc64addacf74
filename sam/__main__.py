"""`python -m sam` is `samw`."""

from sam.cli import main

main(prog_name="samw")
