function [ph, info] = gcd_nls(varargin)
%GCD_NLS  Approximate common divisor, by a search over the divisor.
%   [PH, INFO] = GCD_NLS(P, V, D, OPT) finds the polynomials PH nearest to P that have a
%   common divisor of degree D. P is a cell array of coefficient vectors, lowest degree
%   first, and V a cell array of their weights, or []. OPT and INFO are as for SLRA.
%   INFO.Rh is the divisor, and OPT.hini its start. This form suits a low degree D.
%
%   Example:
%     [ph, info] = gcd_nls({[5; -6; 1], [5.72; -6.3; 1]}, [], 1);
%
%   See also GCD_COFE, GCD_SYL, GCD_NLS_COMPLEX, H_INI_MP.
[ph, info] = engine('gcd_nls', varargin);
end
