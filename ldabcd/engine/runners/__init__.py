"""Where agents' tasks run."""
