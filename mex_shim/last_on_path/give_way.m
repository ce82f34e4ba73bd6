function varargout = give_way(name, varargin)
%GIVE_WAY  Call the helper NAME, unless any other folder on the path has a function of that name.
%   If the folder of the helpers is not last, it is moved there and NAME is looked up again.
folder = fileparts(fileparts(mfilename('fullpath')));
before = path();
if ~strcmp(before(max(end - numel(folder), 1):end), [pathsep folder])
  addpath(folder, '-end');
end
if strcmp(before, path())
  [varargout{1:nargout}] = slra_helper(name, varargin{:});
else
  [varargout{1:nargout}] = feval(name, varargin{:});
end
end
