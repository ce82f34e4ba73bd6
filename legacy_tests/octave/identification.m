% ident and misfit with the control package's models.
randn('state', 2);
pkg unload control
first = ident([randn(30, 1), randn(30, 1)], 1, 1);
assert({class(first), first.tsam}, {'ss', 1});

for outputs = 1:2
  n = 2 * outputs;
  truth = ss(diag(linspace(-0.6, 0.8, n)), ones(n, 1), randn(outputs, n), randn(outputs, 1), 1);
  u = randn(120, 1);
  w = [u, lsim(truth, u, [], randn(n, 1))] + 0.01 * randn(120, 1 + outputs);
  [sysh, info, wh, xini] = ident(w, 1, 2);
  assert({size(wh), size(xini), info.M}, {size(w), [n 1], info.fmin});
  assert(lsim(sysh, wh(:, 1), [], xini), wh(:, 2:end), 1e-8);
  assert(norm(sysh - truth) < 0.05 * norm(truth));
  assert(misfit(w, sysh), info.M, -1e-7);
  assert(misfit(w, truth) > info.M);
  [~, restarted] = ident(w, 1, 2, struct('sys0', sysh, 'maxiter', 0));
  assert(restarted.M, info.M, -1e-7);

  [sysh, ~, wh, xini] = ident({w(1:50, :), w(51:end, :)}, 1, 2, struct('exct', 1));
  assert({size(wh), size(xini), wh{2}(:, 1)}, {[1 2], [n 2], w(51:end, 1)});
  assert(lsim(sysh, wh{2}(:, 1), [], xini(:, 2)), wh{2}(:, 2:end), 1e-8);
  [~, ~, wh] = ident(cat(3, w(1:60, :), w(61:end, :)), 1, 2);
  assert(size(wh), [60, 1 + outputs, 2]);
end

% A step response, as the completion of missing outputs; here from a transfer function.
plant = tf([1 0.5], [1 -1.2 0.5], 1);
[~, wh] = misfit([ones(20, 1), NaN(20, 1)], plant, struct('exct', 1, 'wini', 0));
assert(wh(:, 2), lsim(plant, ones(20, 1)), 1e-6);
fail('misfit(wh, tf(1, [1 1]))', 'warning', 'no sample time');

% No inputs.
y = 0.95 .^ (0:39)' .* cos(0.5 * (0:39))' + 1e-3 * randn(40, 1);
[sysh, ~, yh, xini] = ident(y, 0, 2);
assert(sort(pole(sysh)), sort(0.95 * exp([0.5i; -0.5i])), 2e-3);
assert(sysh.c * sysh.a ^ 39 * xini, yh(end), 1e-10);
