"""What the page in `web/` asks of the package. It is to that page what `cli` is to a terminal.

It is plain Python that knows nothing of Pyodide, so it is tested without a browser too.
"""
