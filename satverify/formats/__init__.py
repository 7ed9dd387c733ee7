"""File formats, one a file, over one table reader. `reading.load` recognises them by content."""
