"""The trains of a GTFS feed that pass a crossing."""
