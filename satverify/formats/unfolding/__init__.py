"""From a table in which the votes are folded up, in cells or in groups of columns, to a plainer one."""
