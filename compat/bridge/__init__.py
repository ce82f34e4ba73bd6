"""What carries calls from Octave, MATLAB and R to `slra_cy.compat`, which runs in a worker process."""
