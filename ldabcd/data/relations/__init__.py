"""What columns say about each other: copies, indicator sets, orders, and rows of one person."""
