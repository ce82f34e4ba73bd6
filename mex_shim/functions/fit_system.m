function [sys, model] = fit_system(varargin)
%FIT_SYSTEM  The linear model whose simulation is nearest to a plant's outputs.
%   [SYS, MODEL] = FIT_SYSTEM(U, Y, ORDER, NAME, VALUE, ...) takes the inputs U and outputs Y
%   as they were logged, with time down the rows, or cell arrays of experiments. Do not remove
%   their means. NaN is a missing output. ORDER, and each option that is left out, is chosen
%   from the data; but a drift only if it is 'auto'.
%
%     'dt'           the time between samples
%     'delay'        in samples: one for all inputs, or one for each, with NaN where unknown
%     'offset', 'drift', 'feedthrough', 'stable'   true, false or 'auto'
%     'input_names', 'output_names'                cell arrays of text
%     'effort'       'quick', 'normal' or 'thorough'; also 'max_iterations', 'seed', 'callback'
%
%   SYS is an ss object for the DEVIATIONS from MODEL.operating_point, with the delays among
%   its states. MODEL has A, B, C, D, delay, gain, poles, their errors, simulation_fit,
%   trajectory, residual_tests, converged and message. Its summary is printed if there is no
%   output. SLRA_SIMULATE takes it, and works in the plant's own units.
%
%   Example:
%     u = [30 * ones(20, 1); 50 * ones(300, 1)];
%     y = 21 + filter([0 0 0 0.014], [1 -0.98], u - 30) + 0.05 * randn(320, 1);
%     [sys, model] = fit_system(u, y, 'dt', 2);
%
%   See also SLRA_SIMULATE, SLRA_SIMULATION_FIT, SLRA_PREDICT, SLRA_STEP_RESPONSE,
%   SLRA_FREQUENCY_RESPONSE, IDENTIFY.
model = engine('answers.fit_system', varargin);
if nargout
  sys = named_system(model);
else
  disp(model.summary);
end
end
