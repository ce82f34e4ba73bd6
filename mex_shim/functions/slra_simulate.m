function y = slra_simulate(varargin)
%SLRA_SIMULATE  A model's outputs, with its operating point, delays and drift.
%   Y = SLRA_SIMULATE(MODEL, U, X0) takes the inputs with time down the rows. By default the
%   plant has long been at its operating point. X0 is another initial state, or 'steady' for
%   the steady state of the first inputs. For a model with no inputs, U is a number of samples.
%
%   Example:
%     u = randn(200, 1);
%     y = 20 + filter([0 1], [1 -0.8], u) + 0.05 * randn(200, 1);
%     [sys, model] = fit_system(u, y);
%     step = slra_simulate(model, ones(50, 1));
%
%   See also FIT_SYSTEM, IDENTIFY.
y = call_method('simulate', varargin{:});
end
