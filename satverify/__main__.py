"""`python -m satverify`."""

from satverify.cli import main

main()
