"""The R interface."""
