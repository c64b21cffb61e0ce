"""Nested groups: the tree, the dividers that send rows down it, and its levels."""
