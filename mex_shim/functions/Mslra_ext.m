function [M, ph] = Mslra_ext(varargin)
%MSLRA_EXT  The cost of SLRA_EXT at a given kernel.
%   [M, PH] = MSLRA_EXT(K, TTS, P, W, BFS, PHI, S0) gives the PH nearest to P with
%   K * PHI * (S0 + PH(TTS)) = 0, and its weighted squared distance M. BFS is the
%   structure as a matrix, with S(:) = BFS * P. The arguments after P are optional.
%
%   Example:
%     M = Mslra_ext([1 -2 1], hankel(1:3, 3:10), randn(10, 1));
%
%   See also SLRA_EXT, MSLRA.
[M, ph] = engine('Mslra_ext', varargin);
end
