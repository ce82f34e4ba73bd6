function s = s_old2s(varargin)
%S_OLD2S  The structure for SLRA, from a table in the older notation.
%   S = S_OLD2S(S_OLD, N) describes a matrix of N columns. Each row of S_OLD is
%   [type, rows, block rows], where the type is 1 Toeplitz, 2 Hankel, 3 unstructured
%   or 4 exact. S_OLD may be a struct with that table in a, and K block columns.
%
%   Example:
%     s = s_old2s([2 3 1; 3 1 1], 20);
%
%   See also SLRA, S2S.
s = engine('s_old2s', varargin);
end
