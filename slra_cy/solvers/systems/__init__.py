"""Output error: the state-space system whose simulation is nearest to the outputs."""
