function [middle, low, high] = slra_forecast(varargin)
%SLRA_FORECAST  The next samples of a series, with intervals.
%   [MIDDLE, LOW, HIGH] = SLRA_FORECAST(FIT, STEPS, LEVEL) continues a fit by STEPS samples.
%   A new sample lies between LOW and HIGH with the chance LEVEL, by default 0.95.
%
%   Example:
%     fit = fit_exponentials(cos((1:100)' / 3) + 0.01 * randn(100, 1));
%     [middle, low, high] = slra_forecast(fit, 20);
%
%   See also FIT_EXPONENTIALS.
found = call_method('forecast', varargin{:});
[middle, low, high] = deal(found.mean, found.lower, found.upper);
end
