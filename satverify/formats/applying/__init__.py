"""From a table and a recipe to the election, and the ledger that checks it. Nothing is guessed here."""
