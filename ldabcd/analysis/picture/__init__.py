"""Where each row is drawn in a scatter plot, and which plot shows the clusters best."""
