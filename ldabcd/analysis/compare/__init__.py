"""Clusters beside each other, beside known labels, and beside another run's."""
