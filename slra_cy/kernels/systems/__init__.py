"""The error of a state-space system's simulation, as a function of its poles and output shapes."""
