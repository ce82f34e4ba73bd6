% What each kind of value is in the engine, and what comes back.
cube = reshape(1:24, 2, 3, 4);
for value = {pi, [1 2; 3 4], 1:3, cube, cube * (1 + 2i), 3i, [NaN Inf -Inf], zeros(0, 3), [], true, [true; false], 'Γ x'}
  assert(probe('echo', value{1}), value{1});
end
nested = struct('z', {{1; {'a'; [1 2]}}}, 'a', struct('b', 2i));
assert(probe('echo', nested), nested);
assert(fieldnames(probe('echo', nested)), {'z'; 'a'});
assert(probe('echo', struct()), struct());
assert(probe('echo', {}), cell(0, 1));
assert(probe('echo', struct('a', {1, 2})), {struct('a', 1); struct('a', 2)});

assert(probe('echo', int8([-3 4])), [-3 4]);
assert(probe('echo', uint64(2^40)), 2^40);
assert(probe('echo', single([0.1 2i])), double(single([0.1 2i])));
assert(probe('echo', sparse([0 2; 3i 0])), [0 2; 3i 0]);
assert(probe('echo', sparse([0 2 0] > 1)), [false true false]);
assert(probe('echo', sparse(2, 3)), zeros(2, 3));
assert(probe('echo', eye(2)), [1 0; 0 1]);
assert(probe('echo', ''), []);
assert(isnan(probe('echo', NA)));
assert(probe('describe', cube), 'float64[2, 3, 4]');
assert(probe('describe', speye(1e5)), 'coo_array');
assert(probe('describe', containers.Map()), 'containers.Map');

long = randn(3e6, 1);
assert(isequal(probe('echo', long), long));

deep = 1;
for i = 1:40, deep = {deep}; end
fail('probe(''echo'', deep)', 'nested more than 32 deep');
fail('probe(''echo'', ones([ones(1, 40) 2]))', 'more than 32 dimensions');
assert(probe('echo', 1), 1);
