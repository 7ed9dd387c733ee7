"""Certificates. `checker`, `cases` and `formula` are the trusted core, and use no engine."""
