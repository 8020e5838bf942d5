"""`python -m angie` is the `angie` command."""

from angie.cli import main

main(prog_name="angie")
