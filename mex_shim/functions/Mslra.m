function [ph, info] = Mslra(varargin)
%MSLRA  The nearest data with a given kernel.
%   [PH, INFO] = MSLRA(P, S, K, PSI) is SLRA started at the kernel K, with no
%   iterations. INFO.fmin is the cost at K. PSI, a constraint on K, is optional.
%
%   Example:
%     [ph, info] = Mslra(randn(20, 1), struct('m', 3), [1 -2 1]);
%
%   See also SLRA, MSLRA_EXT.
[ph, info] = engine('Mslra', varargin);
end
