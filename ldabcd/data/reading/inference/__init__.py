"""Working out what a file leaves unsaid: encoding, separator, header and column types."""
