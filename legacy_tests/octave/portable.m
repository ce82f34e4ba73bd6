% A tour of the gateway and the functions in the syntax that MATLAB shares. The workflow runs it there.
near = @(x, y, tolerance) isequal(size(x), size(y)) && norm(x(:) - y(:)) <= tolerance * norm(y(:));
k = (1:20000)';  % more than a pipe holds
clean = sin(k / 3);
p = clean + 1e-3 * sin(k .^ 2);
p(20) = NaN;
[ph, info] = slra(p, struct('m', 3), 2, 'method', 'auto');
assert(near(ph, clean, 1e-4) && near(info.Rh / info.Rh(1), [1, -2 * cos(1 / 3), 1], 1e-6));

% With no structure, the answer is the SVD's.
D = magic(4) + eye(4);
[U, S, V] = svd(D);
S(end) = 0;
assert(near(slra(D(:), struct('m', ones(4, 1), 'n', 4), 3), reshape(U * S * V', [], 1), 1e-6));
assert(near(blkhank(1:3, 2), [1 2; 2 3], 0));
divisor = approximate_gcd({poly([2i, 1]), poly([2i, -3])}, 1);
assert(near(divisor, [1, -2i], 1e-10));

% An object outlasts other calls, and an error leaves the worker as it was.
object = slra_obj(clean(1:30), struct('m', 3), 2);
try
  slra(clean(1:30), struct('m', 3), 7);
  identifier = '';
catch failure
  identifier = failure.identifier;
end
assert(strcmp(identifier, 'slra:input') && object.func([1, -2 * cos(1 / 3), 1]) < 1e-20);

% The engine calls back, and passes on what the function throws.
tts = hankel(1:3, 3:19);
[~, info] = slra_ext(tts, p(1:19), 2, [], [1 -1.9 1], [], [1 0 1; 0 1 0], struct(), @(th) th * [1 0 1; 0 1 0]);
assert(info.fmin < 1e-4);
try
  slra_ext(tts, p(1:19), 2, [], [], [], [], [], @(th) error('my:own', 'my own'));
  identifier = '';
catch failure
  identifier = failure.identifier;
end
assert(strcmp(identifier, 'my:own'));

% A result can be stored, and letters outside ASCII come back.
fit = fit_exponentials(p(1:200), 2);
file = [tempname(), '.mat'];
save(file, '-v7', 'fit');
stored = load(file);
delete(file);
assert(near(slra_forecast(stored.fit, 10), clean(201:210), 1e-2));

u = sign(sin(k(1:200) .^ 2));
y = filter([0 1], [1 -0.8], u) + 1e-4 * sin(k(1:200) .^ 3);
name = native2unicode(uint8([90 111 195 171 32 206 147]), 'UTF-8');
[sys, model] = fit_system(u, y, 1, 'output_names', name);
assert(abs(pole(ident([u y], 1, 1)) - 0.8) < 1e-3 && abs(dcgain(sys) - 5) < 1e-2);
assert(~isempty(strfind(model.summary, name)));
