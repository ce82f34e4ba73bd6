function [T, info] = nearest_psd_toeplitz(varargin)
%NEAREST_PSD_TOEPLITZ  The nearest positive semidefinite Toeplitz matrix.
%   [T, INFO] = NEAREST_PSD_TOEPLITZ(F, R, OPT) is nearest to the square matrix F in
%   the Frobenius norm, with rank at most R if R is given. OPT may have method and maxiter.
%
%   INFO has the squared distance fmin, rank, converged, message, iter and time.
%
%   Example:
%     T = nearest_psd_toeplitz([3 2 3; 5 7 2; 6 1 4], 2);
%
%   See also SLRA.
[T, info] = engine('nearest_psd_toeplitz', varargin);
end
