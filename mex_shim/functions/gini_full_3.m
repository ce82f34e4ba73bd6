function g = gini_full_3(varargin)
%GINI_FULL_3  Starting cofactors for three polynomials.
%   G = GINI_FULL_3(P1, P2, P3, D) is G_INI from the subresultants of all three pairs.
%
%   Example:
%     g = gini_full_3([5; -6; 1], [10.8; -7.4; 1], [15.6; -8.2; 1], 1);
%
%   See also G_INI.
g = engine('gini_full_3', varargin);
end
