function fit = fit_exponentials(varargin)
%FIT_EXPONENTIALS  Fit a series with damped oscillations: frequencies, decays and amplitudes.
%   FIT = FIT_EXPONENTIALS(Y, RANK, NAME, VALUE, ...) fits evenly spaced samples with a sum of
%   amplitude * exp(-decay * t) * cos(2 * pi * frequency * t + phase), where t is 0 at the
%   first sample. Y is a vector, or has a column for each channel, and may be complex. NaN is
%   missing. RANK, the number of poles, is chosen from the data if it is left out.
%
%     'dt'           the time between samples
%     'weights'      inverse noise variances: one a sample, one a channel, or shaped as Y
%     'modes'        'any', 'stable', 'undamped' or 'real'
%     'known_poles'  poles that the fit must have: 1 is a constant, and [1 1] a line
%     'robust'       true finds spikes, and leaves them out
%     'noise_order'  the order of an autoregressive model of the noise
%     'shared_poles' false fits each channel by itself, and FIT is a cell array; also 'workers'
%     'names'        of the channels, in a cell array
%     'effort'       'quick', 'normal' or 'thorough'; also 'max_iterations', 'seed', 'callback'
%
%   FIT has frequencies, decays, amplitudes, phases and their errors; the fitted series p, its
%   residual and components (a column for each mode); rank, poles, outliers, converged and
%   message. Its summary is a table of the modes, which is printed if there is no output.
%
%   Example:
%     t = (0:199)' / 100;
%     y = exp(-t) .* cos(2 * pi * 5 * t) + 0.01 * randn(200, 1);
%     fit = fit_exponentials(y, 'dt', 0.01);
%
%   See also SLRA_FORECAST, FIT_SYSTEM, SLRA.
result = engine('answers.fit_exponentials', varargin);
if iscell(result)
  fit = cellfun(@shaped, result, 'UniformOutput', false);
elseif nargout
  fit = shaped(result);
else
  disp(result.summary);
end
end

function fit = shaped(fit)
% A channel that failed has no fit, and only its message.
if isfield(fit, 'p') && size(fit.p, 2) == 1
  fit.components = reshape(fit.components, numel(fit.p), []);
end
end
