"""The functions behind `cosim.__all__`. Each imports its machinery only when called."""
