"""The parts of the Column weights page."""
