"""Rows as points with coordinates: dither, main axes, neighbour graphs and mixtures."""
