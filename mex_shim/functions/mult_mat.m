function S = mult_mat(varargin)
%MULT_MAT  The block Toeplitz matrix of a matrix polynomial.
%   S = MULT_MAT(R, Q, N) stacks N copies of R, each Q columns right of the last.
%
%   Example:
%     S = mult_mat([1 -2 1], 1, 4);
%
%   See also MULTMAT.
S = engine('mult_mat', varargin);
end
