"""Tables of samples from files as people save them, and results into files."""
