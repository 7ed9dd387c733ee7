"""One table from a tree, whose inner levels are files, sheets, keys and positions."""
