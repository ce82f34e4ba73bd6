function value = converse(name, kind, value, ticket, handles)
%CONVERSE  Act on messages until the result comes. Ctrl-C or an error in a callback abandons the call.
%   The numbers of the kinds of message are those of compat/bridge/client/wire.h.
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
