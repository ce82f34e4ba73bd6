"""Variable projection over the kernel R: charts, penalties, and the original package's path."""
