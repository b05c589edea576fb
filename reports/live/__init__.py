"""The live view of a test.

`display`, `status` and `process` run in the logger and import nothing heavy. The others run in a
process of their own, where neither their imports nor their work can hold the logger's GIL.
"""
