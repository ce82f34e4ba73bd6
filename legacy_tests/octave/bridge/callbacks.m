% The engine calls the host's functions, which may call the engine.
1;
worker = probe('pid');
offset = 10;
assert(probe('apply', @(a, b) a * b + offset, [1 2], [3; 4]), 21);
assert(probe('apply', @sin, 1), sin(1));
assert(probe('apply', @(x) probe('apply', @(y) probe('echo', x + y), 2), 1), 3);

try
  probe('apply', @() probe('apply', @() error('mine:own', 'from the callback')));
  failure = [];
catch failure
end
assert({failure.identifier, failure.message}, {'mine:own', 'from the callback'});
assert(probe('pid'), worker);

function value = endless()
  value = probe('apply', @endless);
end
fail('endless()', 'nested more than 32 deep');
assert(probe('pid'), worker);

function value = survives()
  try, probe('die'); catch, end
  value = probe('echo', 1);
end
fail('probe(''apply'', @survives)', 'cut off');
assert(probe('echo', 2), 2);
