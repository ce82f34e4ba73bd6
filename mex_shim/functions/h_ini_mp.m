function [h, sv] = h_ini_mp(varargin)
%H_INI_MP  A starting divisor, by a matrix pencil.
%   [H, SV] = H_INI_MP(P, D, KADD) estimates the divisor of degree D of the polynomials
%   in the cell array P. KADD, which is optional, enlarges the Sylvester matrix. SV has
%   that matrix's singular values.
%
%   Example:
%     h = h_ini_mp({[5; -6; 1], [5.72; -6.3; 1]}, 1);
%
%   See also G_INI, GCD_NLS.
[h, sv] = engine('h_ini_mp', varargin);
end
