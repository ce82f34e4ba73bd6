"""Methods that solve a checked problem."""
