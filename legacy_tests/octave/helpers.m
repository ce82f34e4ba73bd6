% The helpers' outputs have the original's shapes and classes.
pkg load control
plant = ss([0.5 0.3; -0.3 0.5], [1; 0], eye(2), [1; 2], -1);
h = lsim(plant, eye(15, 1), 0:14);
[sys, hh] = h2ss(h);
assert({class(sys), sys.tsam, size(sys.a)}, {'ss', -1, [2 2]});
assert(hh, h, 1e-12);
assert(lsim(sys, eye(15, 1), 0:14), h, 1e-12);

assert(R2th([1 2; 3 4], [], eye(4)), [1 3 2 4], 1e-14);
A = [1 0; 0 1; 1 1; 2 -1];
[x, ch] = tls(A, A * [2; 3]);
assert({x, ch}, {[2; 3], [A, A * [2; 3]]}, 1e-12);
assert(m2c([1 4], [], [3; 4], 0, 0), [20 40], 1e-12);
assert(slra_helper('vec', [1 2; 3 4]), [1; 3; 2; 4]);
