function [ph, info] = gcd_nls_complex(varargin)
%GCD_NLS_COMPLEX  Approximate common divisor of complex polynomials.
%   [PH, INFO] = GCD_NLS_COMPLEX(P, V, D, OPT) finds the polynomials PH nearest to P that have a
%   common divisor of degree D. P is a cell array of coefficient vectors, lowest degree
%   first, and V a cell array of their weights, or []. OPT and INFO are as for SLRA.
%   INFO.hh is the divisor, and OPT.hini its start.
%
%   Example:
%     [ph, info] = gcd_nls_complex({[5; -6; 1], [5.72; -6.3; 1]}, [], 1);
%
%   See also GCD_NLS.
[ph, info] = engine('gcd_nls_complex', varargin);
end
