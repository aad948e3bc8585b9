"""Tables in text and workbooks, in whatever dialect and units they were saved.

`table.read_table` is the entry point. `dialect` locates the table in the text, using `delimiter`,
`header` and `lines`. `cells` interprets single cells. `workbook` and `loggers` turn other
layouts into such text, and `diagram` finds a matrix with `bins` along its edges.
"""
