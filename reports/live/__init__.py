"""The live view of a test.

`status` and `process` run in the logger and import nothing heavy. The other modules run in a
process of their own, where neither their imports nor their work can hold the logger's GIL.
"""
