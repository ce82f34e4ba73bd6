function value = call_method(method, result, varargin)
%CALL_METHOD  Call a method of a result of FIT_EXPONENTIALS, FIT_SYSTEM or IDENTIFY.
try
  state = result.state.saved.text;
catch
  error('slra:input', ['slra_%s: the first argument must be the struct that fit_exponentials ' ...
    'returns, or the second output of fit_system, identify or slra_load'], method);
end
value = engine('answers.apply', [{state, method}, varargin], ['slra_' method]);
end
