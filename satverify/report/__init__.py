"""Results in plain words, for the terminal and for an HTML page."""
