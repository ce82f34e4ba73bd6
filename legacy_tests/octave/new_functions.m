% The functions that the original never had.
p = [-0.79 -2.03 0.6 0.74 -0.31 0.37 1.71 1.06 0.71 0.69 -0.86 0.96 -1.65 -0.33];
[ph, info] = solve_global(p, struct('m', 3), 2);
assert({info.converged, size(ph)}, {true, [14 1]});
assert([info.lower_bound, info.fmin], [8.2229068 8.2229068], -1e-5);

% The nearest to an indefinite Toeplitz matrix of order 2 drops its negative eigenvalue.
[T, info] = nearest_psd_toeplitz([1 3; 3 1]);
assert({T, info.fmin, info.rank}, {[2 2; 2 2], 4, 1}, 1e-7);

v = [2; 1i; 2] / 3;
[weight, vector] = decompose_symmetric(reshape(5 * kron(v, kron(v, v)), 3, 3, 3), 1);
assert({weight, vector}, {5, v}, 1e-8);
