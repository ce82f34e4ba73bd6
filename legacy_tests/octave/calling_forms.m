% One problem, written in each of the ways that scripts write it.
p = round(100 * sin((1:30)' / 2) + 5 * cos((1:30)' .^ 2));
s = struct('m', 3);
[ph, info] = slra(p, s, 2);
assert(slra(p, s), ph);
assert(slra(p', s, [], []), ph);
assert(slra(int16(p), struct('m', uint8(3), 'n', [], 'phi', eye(3), 'w', true(30, 1)), single(2)), ph, 1e-8);
assert(slra(sparse(p), struct('m', 3, 'phi', speye(3)), 2, struct('method', '', 'Rini', [])), ph, 1e-8);
assert(slra(p, s, 2, struct('unknown', {{@sin, containers.Map()}}, 'ls_correction', false)), ph);
assert(slra(p > 0, s, 2), slra(double(p > 0), s, 2));

[~, short] = slra(p, s, 2, 'maxiter', 1, 'method', 'p');
assert(short.iter, 1);
[again, at] = Mslra(p, s, info.Rh);
assert({again, at.fmin, at.iter}, {ph, info.fmin, 0}, 1e-8);
assert(info.Rh * ph(s2s(s, 30)), zeros(1, 28), 1e-9);
assert(slra(p, s_old2s([2 3 1], 28), 2), ph, 1e-8);

wave = exp(0.3i * (1:20)');
assert(slra(wave + 1e-6 * p(1:20), struct('m', 2), 1), wave, 1e-4);

text = evalc('slra(p, s, 2, struct(''disp'', ''iter''));');
assert(numel(regexp(text, '^ *\d+: f0 = ', 'lineanchors')), info.iter + 1);
assert(evalc('slra(p, s, 2);'), '');

lastwarn('');
evalc('slra(p, s, 2, struct(''method'', ''zz''));');
assert(any(strfind(lastwarn(), 'method')));
try, slra(p, s, 7); failure = []; catch failure, end
assert(failure.identifier, 'slra:input');
