"""What a text says: a vote, a result, a date, or the role of a column."""
