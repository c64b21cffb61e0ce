"""The tests against chance, and their calibration."""
