"""Whatever a file's layout, the stages here make it one table: a column for each quantity, and a
row for each moment or point.

`opening` chooses among the layouts. `time_order` and `unchanged` then work on the frames of any.
"""
