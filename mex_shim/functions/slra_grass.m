function [ph, info] = slra_grass(varargin)
%SLRA_GRASS  SLRA by trust regions on the Grassmann manifold.
%   [PH, INFO] = SLRA_GRASS(P, S, R, OPT) takes the arguments of SLRA.
%   It needs no toolbox.
%
%   Example:
%     [ph, info] = slra_grass(sin((1:30)') + 0.1 * randn(30, 1), struct('m', 3), 2);
%
%   See also SLRA.
[ph, info] = engine('slra_grass', varargin);
end
