function varargout = engine(name, inputs, title)
%ENGINE  Call a function of slra_cy.compat in the worker process, with a cell array of inputs.
%   Errors and warnings start with TITLE, by default the function's own name.
[kind, varargout, ticket, handles] = gateway(1, {name, inputs});
if kind ~= 4
  if nargin < 3, title = regexprep(name, '^.*\.', ''); end
  varargout = converse(title, kind, varargout, ticket, handles);
end
end
