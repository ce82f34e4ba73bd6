% Console text, warnings and errors are the host's own.
warning('off', 'backtrace');
text = evalc('probe(''report'');');
[~, identifier] = lastwarn();
assert(text, sprintf('first line: 100%% Γ\\n\nwarning: probe: mind 100%%\nno newline'));
assert(identifier, 'slra:warning');

worker = probe('pid');
warning('error', 'slra:warning');
calls = {@() evalc('probe(''report'');'), @() probe('divide'), @() blkhank('text', 2), @() blkhank()};
identifiers = {'slra:warning', 'slra:engine', 'slra:input', 'slra:input'};
for i = 1:numel(calls)
  caught = '';
  try, calls{i}(); catch failure, caught = failure.identifier; end
  assert(caught, identifiers{i});
  assert(probe('pid'), worker);
end

warning('on', 'slra:warning');

setenv('WORKER', num2str(worker));
clear all
assert(probe('pid'), str2double(getenv('WORKER')));
