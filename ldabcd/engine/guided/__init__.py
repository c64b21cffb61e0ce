"""The guided search: clusters and their PCs improve each other, and each must show evidence."""
