function varargout = slra_helper(name, varargin)
%SLRA_HELPER  Call slra-cy's own helper NAME, even where another function has that name.
%   R = SLRA_HELPER('lra', D, RANK) is our LRA(D, RANK).
[varargout{1:nargout}] = feval(name, varargin{:});
end
