"""Local minimization over a small objective interface. Nothing here knows of structured matrices."""
