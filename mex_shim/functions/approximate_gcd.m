function [divisor, result] = approximate_gcd(varargin)
%APPROXIMATE_GCD  The nearest polynomials that have a common divisor.
%   [DIVISOR, RESULT] = APPROXIMATE_GCD(POLYNOMIALS, DEGREE, NAME, VALUE, ...) takes a cell
%   array of two or more polynomials, real or complex. Coefficients run from the HIGHEST power
%   down, as for ROOTS and CONV, and unlike those of GCD_NLS. NaN is a missing coefficient.
%
%     'tolerance'  in place of DEGREE: the highest degree whose distance is within this
%     'weights'    a cell array: for each polynomial one weight, or one for each coefficient.
%                  Inf fixes a coefficient
%     'start'      a first estimate of the divisor
%     'method'     'auto', 'divisor', 'cofactor' or 'sylvester'
%     'effort'     'quick', 'normal' or 'thorough'; also 'max_iterations' and 'seed'
%
%   DIVISOR is a monic row. RESULT has the nearest polynomials, their cofactors, the degree,
%   the squared distance cost, converged and message.
%
%   Example:
%     [divisor, result] = approximate_gcd({[1 -6 5], [1 -6.3 5.72]}, 1);
%
%   See also GCD_NLS, ROOTS.
result = reversed(engine('answers.approximate_gcd', reversed(varargin)));
divisor = result.divisor;
end

function value = reversed(value)
% Every vector of numbers, at any depth, as a row from its other end.
if iscell(value)
  value = cellfun(@reversed, reshape(value, 1, []), 'UniformOutput', false);
elseif isstruct(value) && isscalar(value)
  value = structfun(@reversed, value, 'UniformOutput', false);
elseif isnumeric(value) && isvector(value)
  value = reshape(value(end:-1:1), 1, []);
elseif isnumeric(value) && ~isempty(value)
  error('slra:input', 'approximate_gcd: polynomials and weights must be cell arrays of vectors');
end
end
