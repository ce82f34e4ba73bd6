function th = R2th(varargin)
%R2TH  The parameters of a kernel under a linear constraint.
%   TH = R2TH(R, D, PSI) is the row with R(:)' = TH * PSI, if PSI is square. Otherwise it
%   is the unit row whose kernel best annihilates the part of the matrix D that R does.
%
%   Example:
%     th = R2th([1 -2 1], blkhank(1:8, 3), [1 0 1; 0 1 0]);
%
%   See also SLRA_EXT, LRA.
th = reshape(engine('R2th', varargin), 1, []);
end
