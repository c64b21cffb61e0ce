"""A fitted result as one SQL expression, for scoring rows inside a database."""
