"""Reading codes.

`load` picks a reader: `text` for plain text, `documents` for mappings and arrays, or `files` for a fixed syntax. Each
gives a `Content`, which is blocks of rows. `assemble` settles which are Hx and Hz, and makes a `Code` of them.
"""
