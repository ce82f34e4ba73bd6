function check_demo()
%CHECK_DEMO  Hold what test_m/demo.m computed, stage by stage, against independent answers.
assert(exist(fullfile(fileparts(which('slra')), 'private', 'slra-cy.txt'), 'file'), 2);
assert(fileparts(which('slra_mex_obj')), fileparts(which('slra')));
assert(numel(glob('stage*.bin')), 6);

v = load('stage1.bin');
assert(v.i_slra.Rh, [(v.a \ v.b)', -eye(2)], 1e-5);
assert(v.i_slra.fmin, norm(v.b - v.a * (v.a \ v.b), 'fro')^2, -1e-8);

v = load('stage2.bin');
assert(v.i_slra.Rh(:, 1:5), v.x_lra, 1e-3);
assert(v.i_slra.fmin, sumsq(svd(v.D)(6:7)), -1e-7);

v = load('stage3.bin');
x = v.i_slra.Rh(1:2)';
assert(toeplitz(v.p_slra(2:51), v.p_slra([2 1])) * x, v.p_slra(52:end), 1e-9);
assert(v.i_slra.fmin, sumsq([v.p_a; v.b] - v.p_slra), -1e-9);
assert(v.i_slra.fmin < sumsq(v.p_a - v.p_a0) + sumsq(v.b - v.b0));

v = load('stage4.bin');
assert(svd(hankel(v.p_slra(1:3), v.p_slra(3:end)))(3) < 1e-8);
assert(norm(v.p_slra - v.p0) < 0.5 * norm(v.p - v.p0));
assert(v.p_slra2, v.p_slra, 1e-4);

v = load('stage5.bin');
assert(v.info.fmin, 4.663065e-4, -1e-5);
assert(v.ph([1 5 6 10]), zeros(4, 1));

% The nearest three quadratics with a common root z, by a scan of z.
v = load('stage6.bin');
distance = @(z) sumsq([v.a3; v.b3; v.c3] * [1; z; z^2]) / sumsq([1; z; z^2]);
[~, near] = fminbnd(distance, 0.8, 1.2, optimset('TolX', 1e-10));
[~, far] = fminbnd(distance, 4, 6, optimset('TolX', 1e-10));
assert(v.info.fmin, min(near, far), -1e-4);
disp('demo checked');
end
