"""Problems that reduce to structured low-rank approximation."""
