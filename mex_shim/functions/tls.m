function [x, ch] = tls(varargin)
%TLS  Total least squares, with no structure.
%   [X, CH] = TLS(A, B) gives the matrix CH nearest to [A B] for which A * X = B holds.
%
%   Example:
%     x = tls([1; 2; 3], [2.1; 3.9; 6]);
%
%   See also LRA, SLRA.
[x, ch] = engine('tls', varargin);
end
