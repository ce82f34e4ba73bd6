function outputs = record_call(name, approximation, wanted, inputs)
%RECORD_CALL  Call a solver, and save what it found if the script itself called it.
%   APPROXIMATION is the position of ph among its outputs, or 0 for no record. Its use of
%   random numbers is undone, so that both runs of the script go on to draw the same data.
persistent inside count
mlock();
outputs = {};
if ~isempty(inside) || approximation == 0
  [outputs{1:wanted}] = feval(['watched_' name], inputs{:});
  return
end
if isempty(count), count = 0; end
count = count + 1;
file = fullfile(getenv('SLRA_RECORDS'), sprintf('%09d.mat', count));
states.state = generators('state');
states.seed = generators('seed');
figures = NaN(1, 3); ph = []; message = ''; failure = [];

inside = true;
try
  start = tic();
  [outputs{1:max([wanted, approximation, 2])}] = feval(['watched_' name], inputs{:});
  figures = [last_of(outputs{2}, 'fmin'), last_of(outputs{2}, 'iter'), toc(start)];
  ph = flatten(outputs{approximation});
catch failure
  message = regexprep(failure.message, '[^ -~]+', ' ');
end
inside = [];

% Setting a 'state' selects the new generators and a 'seed' the old, so set only the kind that moved.
for kind = {'state', 'seed'}
  before = states.(kind{1});
  if ~isequaln(before, generators(kind{1}))
    rand(kind{1}, before{1}); randn(kind{1}, before{2});
  end
end
save('-v6', file, 'name', 'figures', 'ph', 'message');
if ~isempty(failure), rethrow(failure); end
end

function both = generators(kind)
both = {rand(kind), randn(kind)};
end

function value = last_of(info, field)
value = NaN;
if isfield(info, field) && ~isempty(info.(field)), value = double(info.(field)(end)); end
end

function column = flatten(value)
if iscell(value)
  value = cell2mat(cellfun(@flatten, value(:), 'UniformOutput', false));
end
column = full(double(value(:)));
end
