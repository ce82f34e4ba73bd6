% The common root of two quadratics, by each form, with the original's shapes.
p = {[5; -6; 1], [5.72 -6.3 1]};
for solver = {@gcd_nls, @gcd_cofe, @gcd_syl, @gcd_nls_complex}
  [ph, info] = solver{1}(p, [], 1, struct('epsgrad', 1e-12));
  assert({size(ph), size(ph{2})}, {[2 1], [3 1]});
  assert(info.fmin, 4.663065e-4, -1e-6);
  assert(max(roots(flipud(ph{2}))), 5.098904, 1e-5);
end
assert(size(info.hh), [2 1]);

g = g_ini(p, 1);
[h, resid] = lsdivmult(p, 1, g);
assert({size(g), size(h), size(h_ini_mp(p, 1))}, {[4 1], [2 1], [2 1]});
assert(norm(resid), norm([conv(h, g(1:2)) - p{1}; conv(h, g(3:4)) - p{2}']), 1e-12);
assert(gcd_nls_evaluate(p, [-5.098904 0; 1 1]), [4.663065e-4, 5^2 + 5.72^2], -1e-6);

% The cost does not change along a complex divisor's scale, so no step may go that way.
p = {[-13+13.5i; -9+13.5i; 4.5], [-13.5+13.5i; -9.5+13.5i; 4.5]};
[~, info] = gcd_nls_complex(p, [], 1);
assert(info.fmin, 2.0985596e-5, -1e-6);
