"""Certificates. `checker`, `cases` and `formula` are the trusted core, and import nothing from the engines."""
