function outputs = record_call(name, needed, commands, wanted, inputs)
%RECORD_CALL  Call a function of the package, and save the call if the script itself made it.
%   It asks for at least NEEDED outputs. If there are COMMANDS, only a call that begins with one is saved.
%   Its use of random numbers is undone, so that both runs of the script go on to draw the same data.
persistent inside count
mlock();
outputs = {};
if ~isempty(inside) || ~(isempty(commands) || (~isempty(inputs) && any(strcmp(inputs{1}, commands))))
  [outputs{1:wanted}] = feval(['watched_' name], inputs{:});
  return
end
if isempty(count), count = 0; end
count = count + 1;
file = fullfile(getenv('SLRA_RECORDS'), sprintf('%09d.mat', count));
states.state = generators('state');
states.seed = generators('seed');
record = struct('name', name, 'site', call_site(), 'seconds', NaN, 'message', '');
failure = [];
if ~isempty(commands) && strcmp(inputs{1}, 'optimize'), needed = 2; end

inside = true;
try
  start = tic();
  [outputs{1:max(wanted, needed)}] = feval(['watched_' name], inputs{:});
  record.seconds = toc(start);
catch failure
  record.message = regexprep(failure.message, '[^ -~]+', ' ');
  if isempty(record.message), record.message = 'an error with no message'; end
end
inside = [];

% Setting a 'state' selects the new generators and a 'seed' the old, so set only the kind that moved.
for kind = {'state', 'seed'}
  before = states.(kind{1});
  if ~isequaln(before, generators(kind{1}))
    rand(kind{1}, before{1}); randn(kind{1}, before{2});
  end
end
record.inputs = storable(inputs);
record.outputs = storable(outputs);
save('-v6', file, 'record');
if ~isempty(failure), rethrow(failure); end
end

function both = generators(kind)
both = {rand(kind), randn(kind)};
end

function site = call_site()
% The script's own lines that led here. Each package has its own slra_obj.
frames = dbstack(3);
frames = frames(cellfun(@isempty, strfind({frames.file}, 'slra_obj.m')));
site = sprintf('%d:%d ', [frames.line; frames.column]);
end

function value = storable(value)
% Doubles, text, cells and structs. A model becomes its matrices, and the history of a run is left out.
if isa(value, 'lti')
  try
    [A, B, C, D] = ssdata(value);
    value = struct('A', A, 'B', B, 'C', C, 'D', D);
  catch
    value = [];
  end
elseif isnumeric(value) || islogical(value)
  value = double(value);
  if ~issparse(value), value = full(value); end
elseif iscell(value)
  value = cellfun(@storable, value, 'UniformOutput', false);
elseif isstruct(value) && isscalar(value) && numfields(value)
  value = rmfield(value, intersect(fieldnames(value), {'RhK', 'iterinfo', 'Vh'}));
  value = structfun(@storable, value, 'UniformOutput', false);
elseif ischar(value) && isrow(value)
  value(value < 32 | value > 126) = '?';
else
  value = [];
end
end
