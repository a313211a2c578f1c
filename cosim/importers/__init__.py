"""From the files that users already have to a scenario."""
