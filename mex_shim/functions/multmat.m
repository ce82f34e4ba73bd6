function M = multmat(varargin)
%MULTMAT  The matrix of multiplication by a polynomial.
%   M = MULTMAT(H, DEGREE) gives M * G = CONV(H, G) for each column G of that degree.
%
%   Example:
%     M = multmat([1; 2], 3);
%
%   See also MULT_MAT, GCD_NLS.
M = engine('multmat', varargin);
end
