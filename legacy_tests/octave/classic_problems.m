% The kinds of problem in the original's demo, against answers that Octave finds by itself.
rand('state', 1); randn('state', 1);
A = rand(30, 4); B = A * rand(4, 2) + 0.1 * randn(30, 2);

% Least squares: A is fixed. The data and the weights are matrices.
s = struct('m', ones(1, 6), 'n', 30, 'w', [Inf(30, 4), ones(30, 2)]);
[ph, info] = slra([A B], s, 4);
assert(info.Rh, [(A \ B)', -eye(2)], 1e-5);
assert(ph, [A(:); reshape(A * (A \ B), [], 1)], 1e-5);
assert(fieldnames(info)', {'Rh', 'Vh', 'fmin', 'iter', 'time', 'RhK', 'iterinfo'});
assert({size(info.Vh), size(info.RhK), size(info.iterinfo)}, {[8 8], [2 6 info.iter + 1], [3 info.iter + 1]});

% Unstructured approximation, from that start.
[~, info] = slra([A B], rmfield(s, 'w'), 4, struct('Rini', info.Rh));
assert(info.fmin, sumsq(svd([A B])(5:6)), -1e-7);

% Deconvolution: a Toeplitz block beside an unstructured one.
u = rand(41, 1); y = toeplitz(u(2:41), u([2 1])) * [0.7; 0.2];
s = struct('m', [2 1], 'n', 40, 'phi', [0 1 0; 1 0 0; 0 0 1]);
[~, info] = slra([u; y] + 1e-3 * randn(81, 1), s, 2);
assert(info.Rh, [0.7 0.2 -1], 3e-3);

% A line with noise and a gap, as a row. Permuting the rows of the matrix changes nothing.
p = (1:40) + 0.1 * randn(1, 40); p(17) = NaN;
ph = slra(p, struct('m', 3), 2);
assert(ph, (1:40)', 0.15);
assert(slra(p, struct('m', 3, 'phi', eye(3)([2 3 1], :)), 2), ph, 1e-3);

% A common root, by a Sylvester matrix with fixed zeros.
s = struct('m', [2 2], 'n', 4, 'w', [Inf 1 1 1 Inf Inf 1 1 1 Inf]);
[~, info] = slra([0 5 -6 1 0 0 5.72 -6.3 1 0], s, 3);
assert(info.fmin, 4.663065e-4, -1e-6);
