"""`python -m reductions`."""

from reductions.cli import main

main()
