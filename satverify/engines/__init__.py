"""The machinery that searches for a witness. Nothing here is public."""
