function response = slra_frequency_response(varargin)
%SLRA_FREQUENCY_RESPONSE  A model's frequency response, with confidence bands.
%   R = SLRA_FREQUENCY_RESPONSE(MODEL, FREQUENCIES, LEVEL) has the frequencies, in cycles per
%   unit of time; the complex response, as frequencies-by-outputs-by-inputs; and its magnitude
%   and phase (in radians), each with mean, lower and upper. By default LEVEL is 0.95.
%
%   Example:
%     u = randn(200, 1);
%     y = 20 + filter([0 1], [1 -0.8], u) + 0.05 * randn(200, 1);
%     [sys, model] = fit_system(u, y);
%     r = slra_frequency_response(model, [0.01 0.1]);
%
%   See also FIT_SYSTEM, IDENTIFY.
response = call_method('frequency_response', varargin{:});
end
