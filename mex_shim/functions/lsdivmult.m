function [h, resid] = lsdivmult(varargin)
%LSDIVMULT  The common divisor that best fits given cofactors.
%   [H, RESID] = LSDIVMULT(P, D, G) divides the polynomials in the cell array P by their
%   cofactors G, by least squares. H has degree D, and RESID is the residual.
%
%   Example:
%     p = {[5; -6; 1], [5.72; -6.3; 1]};
%     h = lsdivmult(p, 1, g_ini(p, 1));
%
%   See also G_INI, GCD_NLS.
[h, resid] = engine('lsdivmult', varargin);
end
