function fits = slra_simulation_fit(varargin)
%SLRA_SIMULATION_FIT  The percent fit of a model's forward simulation.
%   FITS = SLRA_SIMULATION_FIT(MODEL, U, Y) simulates from the best initial state, and gives
%   100 * (1 - norm(y - simulated) / norm(y - mean(y))) for each output.
%
%   Example:
%     u = randn(200, 1);
%     y = 20 + filter([0 1], [1 -0.8], u) + 0.05 * randn(200, 1);
%     [sys, model] = fit_system(u, y);
%     fits = slra_simulation_fit(model, u(101:end), y(101:end));
%
%   See also FIT_SYSTEM, IDENTIFY.
fits = call_method('simulation_fit', varargin{:});
end
