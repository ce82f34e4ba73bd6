function [ph, info] = slra_ddlc(varargin)
%SLRA_DDLC  SLRA in local coordinates chosen from the data.
%   [PH, INFO] = SLRA_DDLC(P, S, R, OPT) takes the arguments of SLRA.
%   Every entry of the kernel is a variable, as with OPT.avoid_xi = 1.
%
%   Example:
%     [ph, info] = slra_ddlc(sin((1:30)') + 0.1 * randn(30, 1), struct('m', 3), 2);
%
%   See also SLRA.
[ph, info] = engine('slra_ddlc', varargin);
end
