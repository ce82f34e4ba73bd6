"""Poles and state-space systems: conversions, subspace estimates and reduction."""
