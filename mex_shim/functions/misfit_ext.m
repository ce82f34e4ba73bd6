function [M, ph] = misfit_ext(varargin)
%MISFIT_EXT  Another name for MSLRA_EXT.
%   [M, PH] = MISFIT_EXT(K, TTS, P, W, BFS, PHI, S0)
%
%   Example:
%     M = misfit_ext([1 -2 1], hankel(1:3, 3:10), randn(10, 1));
%
%   See also MSLRA_EXT.
[M, ph] = engine('misfit_ext', varargin);
end
