"""What stands beside the votes: side tables, results, labels, dates and weights."""
