"""Measuring a rare risk, by sending many trains into copies of each run."""
