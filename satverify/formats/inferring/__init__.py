"""From a stranger's table to its recipe. All guessing of layouts is here."""
