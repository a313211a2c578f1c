"""Runs, comparisons and their statistics. Internal."""
