function c = m2c(M, varargin)
%M2C  A squared misfit as a percentage.
%   C = M2C(M, U, Y, EIV, CMP) is the relative error 100 * sqrt(M) / norm(W, 'fro'), where W
%   is Y, or [U Y] if EIV. If CMP, it is the fit: 100 less the error relative to W's variation.
%
%   Example:
%     c = m2c(0.5, randn(20, 1), randn(20, 1), 1, 1);
%
%   See also MISFIT.
c = engine('m2c', [{M}, varargin]);
end
