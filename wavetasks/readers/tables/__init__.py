"""Text tables, in whatever dialect and units they were saved.

`table.read_table` is the entry point. `dialect` locates the table in the text, using `delimiter`,
`header` and `lines`. `cells` interprets single cells.
"""
