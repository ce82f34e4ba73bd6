% fit_exponentials, fit_system, identify and approximate_gcd, and the functions that take their results.
pkg load control
randn('state', 1);
t = (0:219)' / 100;
clean = exp(-t) .* cos(2 * pi * 5 * t);
y = clean(1:200) + 0.01 * randn(200, 1);
fit = fit_exponentials(y, 'DT', 0.01);
assert({fit.rank, fit.converged, size(fit.components)}, {2, true, [200 1]});
assert([fit.frequencies, fit.decays, fit.amplitudes], [5 1 1], 0.03);
assert(fit.p + fit.residual, y, 1e-12);
assert(fit_exponentials(y', 2, struct('dt', 0.01), 'modes', 'stable').frequencies, fit.frequencies, 1e-6);
assert(size(fit_exponentials([y, -y], 2, 'names', {'a', 'b'}).components), [200 2]);
each = fit_exponentials([y, nan(200, 1), 2 * y], 2, 'dt', 0.01, 'shared_poles', false, 'workers', 2);
assert([each{1}.amplitudes, each{3}.amplitudes], [1 2] * fit.amplitudes, 1e-6);
assert(~each{2}.converged && strcmp(each{2}.message, 'y: has no known sample'));
assert(size(slra_forecast(each{3}, 5)), [5 1]);
assert(strtrim(evalc("fit_exponentials(y, 'dt', 0.01)")), strtrim(fit.summary));
assert(isempty(strfind(evalc('fit'), fit.state.saved.text(1:40))));

% A result outlasts the session in Octave's own files.
file = [tempname() '.mat'];
save('-v7', file, 'fit');
[middle, low, high] = slra_forecast(load(file).fit, 20);
delete(file);
assert(middle, clean(201:end), 0.01);
assert(all(low < middle & middle < high));

u = [kron(randn(60, 1), ones(5, 1)), kron(randn(100, 1), ones(3, 1))];
level = 20 + filter([0 1], [1 -0.8], u(:, 1)) - filter([0 0 0 0 0 0.5], [1 -0.8], u(:, 2));
y = level + 0.02 * randn(300, 1);
[sys, model] = fit_system(u, y, 'dt', 0.5, 'input_names', {'valve', 'pump'}, 'output_names', 'level');
assert({class(sys), get(sys, 'tsam'), get(sys, 'inname'), model.delay}, {'ss', 0.5, {'valve'; 'pump'}, [0; 4]});
assert({dcgain(sys), model.gain}, {[5 -2.5], [5 -2.5]}, 0.02);
assert(slra_simulate(model, u), level, 0.05);
assert(lsim(sys, u - model.operating_point.inputs') + model.operating_point.outputs, slra_simulate(model, u), 1e-9);
assert(slra_simulate(model, [1 1], 'steady'), 22.5, 0.03);
assert(slra_simulation_fit(model, u, y), model.simulation_fit, 0.1);
assert(slra_predict(model, u, y, 3), level, 0.05);
assert(slra_step_response(model, 80).mean(end, :), [5 -2.5], 0.02);
assert(slra_frequency_response(model, [0.1 0.2]).response, permute(freqresp(sys, 2 * pi * [0.1 0.2]), [3 1 2]), 1e-9);
[~, runs] = fit_system({u(1:150, :), u(151:end, :)}, {y(1:150)', y(151:end)'}, 1, 'delay', {0, []}, 'drift', 'auto');
assert({runs.delay, runs.drift, size(runs.trajectory{2})}, {[0; 4], 0, [150 3]});
assert(dcgain(fit_system(u(:, 1)', 3 * u(:, 1)')), 3, 1e-9);

w = [u(:, 1), filter([0 1], [1 -0.8], u(:, 1)) + 0.02 * randn(300, 1)];
[sys, model] = identify(w, 1, 1, 'exact', 1);
assert({pole(sys), model.trajectory(:, 1)}, {0.8, w(:, 1)}, 0.002);
assert(misfit(w, sys, struct('exct', 1)), model.cost, -1e-6);
[~, again] = identify({w, w}, 1, 1, 'exact', 'inputs', 'start', sys);
assert(again.cost, 2 * model.cost, -1e-6);
[sys, free] = identify(cos(1:30), 0, 2);
assert({slra_simulate(free, 33), abs(pole(sys))}, {cos(1:33)', [1; 1]}, 1e-6);

[divisor, result] = approximate_gcd({[1 -6 5], [1; -6.3; 5.72]}, 1);
assert({divisor, result.cost}, {[1 -5.098904], 4.663065e-4}, 1e-6);
assert(conv(divisor, result.cofactors{2}), result.polynomials{2}, 1e-12);
[~, monic] = approximate_gcd({[1 -6 5], [1 -6.3 5.72]}, 'weights', {[Inf 1 1], [Inf 1 1]}, 'tolerance', 0.5);
assert([monic.degree, monic.polynomials{1}(1)], [1 1], 1e-12);

fail("fit_system(u, y, 'delays', 3)", 'fit_system: delays: is no option; they are order, dt, delay');
fail("fit_system(u, y, 'dt')", 'pairs of a name and a value');
fail("fit_system(u, y, 2, 'order', 3)", 'order: is given twice');
fail('fit_system(u)', 'y: is needed');
fail("fit_system(u, y, 'input_names', 'valve')", 'input_names: must be 2 texts');
fail("identify(w, 1, 1, 'exact', 0)", 'exact: ');
fail('slra_simulate(sys, u)', 'the second output of fit_system');
fail('slra_forecast(model, 3)', 'slra_forecast: model: must be from fit_exponentials');
model.state.saved.text(500:503) = 'AAAA';
model.state.saved.text(end - 99:end - 96) = 'BBBB';
fail('slra_simulate(model, u)', 'its state is damaged');
