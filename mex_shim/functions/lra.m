function [R, P, dh] = lra(varargin)
%LRA  Low-rank approximation with no structure.
%   [R, P, DH] = LRA(D, RANK) gives the nearest matrix DH of that rank, with
%   orthonormal bases of its left kernel (the rows of R) and image (the columns of P).
%   A NaN counts as 0.
%
%   Example:
%     R = lra(blkhank(1:8, 3), 2);
%
%   See also SLRA.
[R, P, dh] = engine('lra', varargin);
end
