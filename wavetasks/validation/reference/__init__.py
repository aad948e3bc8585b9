"""What a recipe's own numbers say of the waves, by formulas that the synthesis does not use.

The statistical checks take their theory from the code that makes the waves, so a fault in that code
moves both alike. This package states docs/conventions.md a second time, and may import none of that
code: what it repeats is repeated on purpose. Headings are radians anticlockwise from +x. Each
tolerance is chosen several times above the error of correct tables and kernels.
"""
