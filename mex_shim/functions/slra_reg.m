function [ph, info] = slra_reg(varargin)
%SLRA_REG  SLRA with a penalty that keeps the kernel's rows orthonormal.
%   [PH, INFO] = SLRA_REG(P, S, R, OPT) takes the arguments of SLRA.
%   The penalty is exact, so OPT.g is not needed and is ignored. It needs no toolbox.
%
%   Example:
%     [ph, info] = slra_reg(sin((1:30)') + 0.1 * randn(30, 1), struct('m', 3), 2);
%
%   See also SLRA.
[ph, info] = engine('slra_reg', varargin);
end
