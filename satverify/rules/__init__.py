"""Voting rules, one a file. `catalogue.elect` runs them by name."""
