"""Wheels for other platforms, and their checks, from a Linux machine on x86-64. It is not installed."""
