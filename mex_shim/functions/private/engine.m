function varargout = engine(name, inputs, title)
%ENGINE  Call a function of slra_cy.compat in the worker process, with a cell array of inputs.
%   Errors and warnings start with TITLE, by default the function's own name.
%   The numbers of the kinds of message are those of compat/bridge/client/wire.h.
[kind, varargout, ticket, handles] = gateway(1, {name, inputs});
if kind ~= 4
  if nargin < 3, title = regexprep(name, '^.*\.', ''); end
  varargout = converse(title, kind, varargout, ticket, handles);
end
end

function value = converse(name, kind, value, ticket, handles)
% Act on messages until the result comes. Ctrl-C or an error in a callback abandons the call.
WAITING = 0; REPLY = 2; ABANDON = 3; RESULT = 4; ERROR = 5; CONSOLE = 6; WARNING = 7; CALLBACK = 8;
guard = onCleanup(@() gateway(ABANDON, ticket));
while kind ~= RESULT
  switch kind
    case ERROR
      error(value.identifier, '%s: %s', name, value.message);
    case CONSOLE
      fprintf('%s', value);
    case WARNING
      warning('slra:warning', '%s: %s', name, value);
    case CALLBACK
      answer = feval(handles{value.number}, value.inputs{:});
      [kind, value] = gateway(REPLY, ticket, answer);
      continue
  end
  [kind, value] = gateway(WAITING, ticket);
end
end
