function g = g_ini(varargin)
%G_INI  Starting cofactors for an approximate common divisor.
%   G = G_INI(P, D) takes them, end to end, from the kernel of the subresultant matrix
%   of the polynomials in the cell array P, for a divisor of degree D.
%
%   Example:
%     g = g_ini({[5; -6; 1], [5.72; -6.3; 1]}, 1);
%
%   See also LSDIVMULT, GCD_COFE.
g = engine('g_ini', varargin);
end
