function [M, wh, xini] = misfit(w, sys, varargin)
%MISFIT  The squared distance from data to the nearest trajectory of a system.
%   [M, WH, XINI] = MISFIT(W, SYS, OPT) gives that distance, the trajectory and its
%   initial state. SYS is a discrete-time model or a kernel; W and OPT are as for IDENT.
%   With outputs that are all NaN, OPT.exct = 1:inputs and OPT.wini = 0, it simulates SYS.
%
%   Example:
%     M = misfit(randn(30, 2), [1 0 0.8 -1]);
%
%   See also IDENT.
[M, wh, xini] = engine('misfit', [{w, to_matrices(sys)}, varargin]);
if iscell(w), wh = reshape(wh, size(w)); end
end
