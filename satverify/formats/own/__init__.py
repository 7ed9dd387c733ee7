"""Our own formats, and any table of candidates whose layout is stated."""
