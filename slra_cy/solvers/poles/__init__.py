"""Variable projection over poles, for sums of exponentials."""
