"""What follows once clusters are found: outcomes, new rows, what moved, and SQL."""
