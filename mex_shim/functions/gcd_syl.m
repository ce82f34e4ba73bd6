function [ph, info] = gcd_syl(varargin)
%GCD_SYL  Approximate common divisor, by a Sylvester matrix of low rank.
%   [PH, INFO] = GCD_SYL(P, V, D, OPT) finds the polynomials PH nearest to P that have a
%   common divisor of degree D. P is a cell array of coefficient vectors, lowest degree
%   first, and V a cell array of their weights, or []. OPT and INFO are as for SLRA.
%   INFO.Rh is the kernel of that matrix.
%
%   Example:
%     [ph, info] = gcd_syl({[5; -6; 1], [5.72; -6.3; 1]}, [], 1);
%
%   See also GCD_NLS, GCD_COFE.
[ph, info] = engine('gcd_syl', varargin);
end
