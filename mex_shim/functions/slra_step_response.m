function response = slra_step_response(varargin)
%SLRA_STEP_RESPONSE  A model's step response, with a confidence band.
%   R = SLRA_STEP_RESPONSE(MODEL, STEPS, LEVEL) has the times, and the mean, lower and upper
%   response as times-by-outputs-by-inputs. By default it goes on until the model has settled,
%   and LEVEL is 0.95.
%
%   Example:
%     u = randn(200, 1);
%     y = 20 + filter([0 1], [1 -0.8], u) + 0.05 * randn(200, 1);
%     [sys, model] = fit_system(u, y);
%     r = slra_step_response(model, 30);
%
%   See also FIT_SYSTEM, IDENTIFY.
response = call_method('step_response', varargin{:});
end
