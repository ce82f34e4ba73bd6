% slra_mex_obj and the class over it.
p = sin((1:30)' / 2) + 0.05 * cos((1:30)' .^ 2); s = struct('m', 3);
R = [1 -1.7 1]; E = [0.3 0.1 -0.2];
obj = slra_mex_obj('new', p, s, 2);
f = slra_mex_obj('func', obj, R);
assert(f, sumsq(p - slra_mex_obj('getPh', obj, R)), -1e-10);
slope = (slra_mex_obj('func', obj, R + 1e-6 * E) - slra_mex_obj('func', obj, R - 1e-6 * E)) / 2e-6;
assert(slra_mex_obj('grad', obj, R) * E', slope, -1e-6);
assert(slra_mex_obj('mhess', obj, [], E), slra_mex_obj('mhess', obj, R, E), -1e-12);
[ph, info] = slra_mex_obj('optimize', obj, struct('disp', 'off'));
assert(ph, slra(p, s, 2));

object = slra_obj(p, s, 2);
assert({object.func(R), object.getM(), object.getRini()}, {f, 3, slra_mex_obj('getRini', obj)});
assert({object.grad(R), object.getPh(R)}, {slra_mex_obj('grad', obj, R), slra_mex_obj('getPh', obj, R)});
assert(object.optimizeGsl(struct('disp', 'off')), ph);
delete(object);
fail('object.func(R)');

slra_mex_obj('delete', obj);
fail('slra_mex_obj(''func'', obj, R)', 'obj');
fail('slra_mex_obj(''func'', 12345, R)', 'obj');
