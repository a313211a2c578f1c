"""The page of `cosim serve`. It shows and gathers values, and works none out."""
