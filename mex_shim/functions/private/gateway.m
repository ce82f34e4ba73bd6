function [kind, value, ticket, handles] = gateway(action, first, second)
%GATEWAY  The host's end of the conversation with the worker, with no compiled code.
%   It has the calls of gateway.c, which takes its place where it is built, and follows the client of
%   compat/bridge/client/client.h. No call waits long, and a failure comes back as an ERROR message.
%
%   Ctrl-C can come between any two lines. So CLIENT is marked as torn while a message is under way, and is
%   replaced whole when that is over. A worker whose client is found torn is ended.
persistent client
CALL = 1; REPLY = 2; ABANDON = 3; WAITING = 0;
if isempty(client)
  mlock();  % The worker and its objects outlast clear all.
  client = struct('process', [], 'python', '', 'has_answered', false, 'is_torn', false, ...
    'calls', [], 'owes_reply', false, 'last_ticket', 0);
end
if ~isempty(client.process) && (client.is_torn || ~channel('is_ours', client.process))
  client = lose(client, '');
end

if action == CALL
  client.last_ticket = client.last_ticket + 1;
  ticket = client.last_ticket;
  kept = numel(client.calls);
  if kept > 0 && ~client.owes_reply  % Ctrl-C came before the caller had set up its clean-up.
    kept = kept - 1;
  end
else
  ticket = first;
  kept = sum(client.calls < ticket + (action ~= ABANDON));
end
if kept < numel(client.calls)
  client.is_torn = true;
  client = abandon(client, kept);
end
handles = {};
if action == ABANDON
  return
elseif action ~= CALL && (~any(client.calls == ticket) || (action == REPLY && ~client.owes_reply))
  [kind, value] = failure('slra:worker', ...
    'the call was cut off: its worker process ended, or another call took its place');
  return
end

if action ~= WAITING
  try
    if action == REPLY
      words = to_wire(second);
    elseif numel(client.calls) == 32
      error('slra:wire', 'calls are nested more than 32 deep');
    else
      [words, handles] = to_wire(first);
      if isempty(client.process)
        client = start(client);
      end
    end
  catch fault
    if ~strncmp(fault.identifier, 'slra:', 5)
      rethrow(fault);
    end
    [kind, value] = failure(fault.identifier, fault.message);
    return
  end
  client.is_torn = true;
  channel('write', client.process, [action; 8 * numel(words); words]);
  client.owes_reply = false;
  if action == CALL
    client.calls(end + 1) = ticket;
  end
  client.is_torn = false;
end

kind = WAITING;
value = [];
[bytes, has_ended] = await(client.process, 1, 0.05);
if has_ended || ~isempty(bytes)
  client.is_torn = true;
  [client, kind, value] = receive(client, bytes);
end
end

function [kind, value] = failure(identifier, message)
kind = 5;
value = struct('identifier', identifier, 'message', message);
end

function client = start(client)
[command, client.python] = worker_command();
try
  client.process = channel('start', command);
catch fault
  if strcmp(fault.identifier, 'slra:worker')
    rethrow(fault);
  end
  error('slra:worker', '%s', cannot_start(client, strtok(fault.message, char(10))));
end
client.has_answered = false;
end

function message = cannot_start(client, cause)
message = sprintf(['cannot start %s: %s. Set SLRA_PYTHON to a Python that has slra-cy, ' ...
  'or run `slra-cy install` again'], client.python, cause);
end

function [client, kind, value] = lose(client, cause)
% End the worker, and explain. Without a CAUSE, it is the worker that broke off.
status = channel('stop', client.process);
if isempty(cause) && isnan(status)
  cause = 'ended';
elseif isempty(cause) && status < 0
  cause = sprintf('was killed by signal %d', -status);
elseif isempty(cause)
  cause = sprintf('exited with status %d', status);
end
if client.has_answered
  message = sprintf('the worker process %s, and its objects are lost. The next call starts another', cause);
elseif status == 126 || status == 127  % the shell's
  message = cannot_start(client, 'there is no such program');
else
  message = sprintf(['the worker process %s before its first answer. It needs a Python that has slra-cy, ' ...
    'and ran %s. Set SLRA_PYTHON to another, or run `slra-cy install` again'], cause, client.python);
end
[kind, value] = failure('slra:worker', message);
client.process = [];
client.calls = [];
client.owes_reply = false;
client.is_torn = false;
end

function [bytes, has_ended] = await(process, count, seconds)
% Up to COUNT bytes, as soon as there are any. A small call is answered sooner than a sleep would end.
started = tic();
while true
  [bytes, has_ended] = channel('read', process, count);
  waited = toc(started);
  if has_ended || ~isempty(bytes) || waited > seconds
    return
  elseif waited > 0.002
    channel('sleep', 0.001);
  end
end
end

function bytes = complete(process, bytes, count)
% BYTES and those that follow, up to COUNT, or fewer if the worker ends.
parts = {bytes};
count = count - numel(bytes);
has_ended = false;
while count > 0 && ~has_ended
  [parts{end + 1}, has_ended] = await(process, count, Inf); %#ok<AGROW>
  count = count - numel(parts{end});
end
bytes = vertcat(parts{:});
end

function [client, kind, value] = receive(client, bytes)
% The message that starts with BYTES. A result's outputs, which come by name, are given as a cell array.
RESULT = 4; ERROR = 5; CALLBACK = 8;
GARBLED = 'sent a message that is not in the wire format';
bytes = complete(client.process, bytes, 16);
if numel(bytes) < 16
  [client, kind, value] = lose(client, '');
  return
end
header = double(typecast(bytes, 'uint64'));
kind = header(1);
if kind < RESULT || kind > CALLBACK || header(2) > 2^32
  [client, kind, value] = lose(client, GARBLED);
  return
end
bytes = complete(client.process, zeros(0, 1, 'uint8'), header(2));
if numel(bytes) < header(2)
  [client, kind, value] = lose(client, '');
  return
end
try
  value = from_wire(bytes);
  if kind == RESULT
    value = struct2cell(value)';
  end
catch fault
  if any(strcmp(fault.identifier, {'Octave:out-of-memory', 'Octave:bad-alloc', 'MATLAB:nomem'}))
    GARBLED = 'sent more than there is memory for';
  end
  [client, kind, value] = lose(client, GARBLED);
  return
end
client.has_answered = true;
client.owes_reply = kind == CALLBACK;
if kind == RESULT || kind == ERROR
  client.calls(end) = [];
  client.owes_reply = ~isempty(client.calls);
end
client.is_torn = false;
end

function client = abandon(client, kept)
% Stop all but the KEPT outermost calls. A worker that does not stop within three seconds is ended.
ABANDON = 3; INTERRUPT = 9;
started = tic();
while numel(client.calls) > kept
  if toc(started) > 3
    client = lose(client, '');
    return
  elseif client.owes_reply
    channel('write', client.process, uint64([ABANDON; 0]));
    client.owes_reply = false;
  else
    channel('write', client.process, uint64([INTERRUPT; 0]));
  end
  [bytes, has_ended] = await(client.process, 1, 0.05);
  if has_ended || ~isempty(bytes)
    client = receive(client, bytes);
  end
end
end
