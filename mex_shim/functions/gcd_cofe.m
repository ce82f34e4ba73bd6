function [ph, info] = gcd_cofe(varargin)
%GCD_COFE  Approximate common divisor, by a search over the cofactors.
%   [PH, INFO] = GCD_COFE(P, V, D, OPT) finds the polynomials PH nearest to P that have a
%   common divisor of degree D. P is a cell array of coefficient vectors, lowest degree
%   first, and V a cell array of their weights, or []. OPT and INFO are as for SLRA.
%   INFO.Rh has the cofactors end to end, and OPT.gini their start. This form suits a high D.
%
%   Example:
%     [ph, info] = gcd_cofe({[5; -6; 1], [5.72; -6.3; 1]}, [], 1);
%
%   See also GCD_NLS, GCD_SYL, G_INI.
[ph, info] = engine('gcd_cofe', varargin);
end
