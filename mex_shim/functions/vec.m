function x = vec(X)
%VEC  The elements of an array as one column. Octave has its own, so only MATLAB gets this.
%   X = VEC(A) is A(:).
%
%   Example:
%     x = vec(magic(3));
%
%   See also SLRA.
x = X(:);
end
