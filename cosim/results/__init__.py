"""Results in memory and on disk. Internal, but for `Results` and the files themselves."""
