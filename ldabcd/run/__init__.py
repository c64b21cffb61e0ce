"""A run: the table, how it was searched and what was found. Making, saving and reopening one."""
