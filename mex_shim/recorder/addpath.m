function varargout = addpath(varargin)
%ADDPATH  Add to the path, but keep the recorders first on it.
[varargout{1:nargout}] = builtin('addpath', varargin{:});
builtin('addpath', fileparts(mfilename('fullpath')));
end
