"""What sets a cluster apart, in words, rules and tables."""
