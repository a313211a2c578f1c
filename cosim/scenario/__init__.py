"""Scenario files, read into a validated and frozen model. Internal."""
