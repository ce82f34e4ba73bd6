function f = gcd_nls_evaluate(varargin)
%GCD_NLS_EVALUATE  The cost of GCD_NLS at given divisors.
%   F = GCD_NLS_EVALUATE(P, H) is a row: for each column of H, the squared distance from
%   the polynomials in the cell array P to the nearest ones that it divides.
%
%   Example:
%     f = gcd_nls_evaluate({[5; -6; 1], [5.72; -6.3; 1]}, [-5 -1; 1 1]);
%
%   See also GCD_NLS.
f = engine('gcd_nls_evaluate', varargin);
f = reshape(f, 1, []);
end
