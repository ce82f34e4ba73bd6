% Every other solver finds the minimum that slra finds.
p = sin((1:24)' / 2) + 0.05 * cos((1:24)' .^ 2); s = struct('m', 3);
[ph, best] = slra(p, s, 2, struct('epsgrad', 1e-10));
for solver = {@slra_mex_chp, @slra_ddlc, @slra_grass, @slra_fmincon, @slra_reg, @reg_slra}
  [other, info] = solver{1}(p, s, 2);
  assert(info.fmin, best.fmin, -1e-3);
  assert(other, ph, 1e-2);
end
assert(size(info.inner_iterations), [1, info.outer_iterations]);

tts = s2s(s, 24);
[~, info] = slra_ext(tts, p, 2);
assert(info.fmin, best.fmin, -1e-6);
assert(size(info.F), [1, columns(info.Th)]);
assert(Mslra_ext(info.Rh, tts, p), info.fmin, -1e-9);

% An undamped sinusoid: the kernel is symmetric. The functions get a row, and may call the engine.
[~, lowest] = fminbnd(@(a) misfit_ext([1 a 1], tts, p), -1.8, -1.7, optimset('TolX', 1e-10));
th2R = @(th) th * [1 0 1; 0 1 0];
[~, info] = slra_ext(tts, p, 2, [], [1 -1.75 1], [], [1 0 1; 0 1 0], struct(), th2R, @(th) norm(multmat(th, 0)) - 1);
assert(info.fmin, lowest, -1e-6);
assert(info.Rh(1), info.Rh(3));
fail('slra_ext(tts, p, 2, [], [], [], [], [], @(th) error(''my own''))', 'my own');
