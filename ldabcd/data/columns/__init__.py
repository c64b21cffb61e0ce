"""What a column means, and which columns say the same thing."""
