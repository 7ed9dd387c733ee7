"""Files in and out. A source is read in steps, each of which has a folder.

`sources` and `tables` get the cells, and `trees` makes one table of documents, files and sheets. The formats
in `own` and `published` have readers of their own. Any other table is a stranger's record: `inferring` finds
its recipe by the `words` in it, `applying` follows that and keeps the ledger, and `finishing` adds the rest.
"""
