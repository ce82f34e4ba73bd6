"""The Octave and MATLAB interface."""
