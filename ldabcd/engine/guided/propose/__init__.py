"""Proposers offer sets of rows, and decide nothing."""
