"""What the commands hand back: a run as text or as JSON, and its files."""
