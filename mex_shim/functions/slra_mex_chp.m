function [ph, info] = slra_mex_chp(varargin)
%SLRA_MEX_CHP  SLRA that changes its chart when the kernel grows.
%   [PH, INFO] = SLRA_MEX_CHP(P, S, R, OPT) takes the arguments of SLRA.
%   It permutes the kernel's columns once an entry passes sqrt(2), INFO.switches times.
%
%   Example:
%     [ph, info] = slra_mex_chp(sin((1:30)') + 0.1 * randn(30, 1), struct('m', 3), 2);
%
%   See also SLRA.
[ph, info] = engine('slra_mex_chp', varargin);
end
