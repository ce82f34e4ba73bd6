function [ph, info] = slra_fmincon(varargin)
%SLRA_FMINCON  SLRA with the kernel constrained to have orthonormal rows.
%   [PH, INFO] = SLRA_FMINCON(P, S, R, OPT) takes the arguments of SLRA.
%   It needs no toolbox.
%
%   Example:
%     [ph, info] = slra_fmincon(sin((1:30)') + 0.1 * randn(30, 1), struct('m', 3), 2);
%
%   See also SLRA.
[ph, info] = engine('slra_fmincon', varargin);
end
