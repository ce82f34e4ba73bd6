function y = slra_predict(varargin)
%SLRA_PREDICT  Each output as a model predicts it some samples earlier.
%   YP = SLRA_PREDICT(MODEL, U, Y, STEPS) adds the forecast of the noise model, STEPS samples
%   ahead, to the simulation. STEPS is 1 by default.
%
%   Example:
%     u = randn(200, 1);
%     y = 20 + filter([0 1], [1 -0.8], u) + 0.05 * randn(200, 1);
%     [sys, model] = fit_system(u, y);
%     predicted = slra_predict(model, u, y, 5);
%
%   See also FIT_SYSTEM, IDENTIFY.
y = call_method('predict', varargin{:});
end
