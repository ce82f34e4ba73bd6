% Calls that the original accepts, though its manual does not offer them.
pkg load control
randn('state', 1);
state = warning('off', 'slra:warning');
restore = onCleanup(@() warning(state));
p = sin(0.4 * (1:30)') + 0.1 * randn(30, 1);
s.m = 3;
u = randn(60, 1);
w = [u, filter([0 1 0.3], [1 -1.2 0.5], u)] + 0.05 * randn(60, 2);

assert(nthargout(3, @lra, [1 2 3; 2 NaN 6], 1), nthargout(3, @lra, [1 2 3; 2 0 6], 1));
for opt = {struct('disp', 0), struct('disp', false), struct('method', 1), struct('method', {{'q'}})}
  assert(slra(p, s, 2, opt{1}), slra(p, s, 2));
end
assert(slra(p, s, 2, struct('method', 'qn')), slra(p, s, 2, struct('method', 'qb')));
assert(slra(p, s, 2, struct('Rini', [1 -1.8 1] + 1e-17i)), slra(p, s, 2, struct('Rini', [1 -1.8 1])));
assert(slra(p + 1e-17i, s, 2), slra(p, s, 2));

% A model with no sample time.
[~, given] = ident(w, 1, 1, struct('sys0', ss(0.8, 1, 1, 0, 1), 'maxiter', 2));
[~, untimed] = ident(w, 1, 1, struct('sys0', ss(0.8, 1, 1, 0), 'maxiter', 2));
assert(untimed.RhK, given.RhK);
assert(misfit(w, ss(0.8, 1, 1, 0)), misfit(w, ss(0.8, 1, 1, 0, 1)));

% An improper kernel: u(t) + u(t + 1) + 0.8 y(t) = 0.
G = [eye(59, 60) + circshift(eye(59, 60), 1, 2), 0.8 * eye(59, 60)];
[M, ~, xini] = misfit(w, [1 1 0.8 0]);
assert({M, xini}, {norm(pinv(G) * G * w(:)) ^ 2, NaN}, -1e-10);

% A lower order changes only the model, and keeps its static gain.
[whole, info, wh, xini] = ident(w, 1, 2);
[small, reduced, wh_reduced, xini_reduced] = ident(w, 1, 2, struct('n', 1));
assert({rows(small.a), reduced.M, wh_reduced, xini_reduced}, {1, info.M, wh, xini});
assert(dcgain(small), dcgain(whole), -1e-10);
clear restore
