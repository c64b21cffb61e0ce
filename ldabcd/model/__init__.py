"""Fitting a space, and what a fit returns."""
