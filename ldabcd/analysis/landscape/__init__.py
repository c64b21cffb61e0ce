"""A cluster's quality under other column weights, and the lessons built on it."""
