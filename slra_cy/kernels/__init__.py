"""The cost of a kernel, and its derivatives."""
