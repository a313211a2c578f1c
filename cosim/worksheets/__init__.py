"""The hand calculation, set out line by line. Internal."""
