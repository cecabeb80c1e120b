function tests = test_models()
%TEST_MODELS Quadratic models and minimax.
tests = localfunctions();
end

function y = quadratics(x)
y = [x(:, 1).^2 + 2 * x(:, 1) .* x(:, 3) + 3 * x(:, 2) + 4, 5 * x(:, 2).^2 - x(:, 2) .* x(:, 3) + x(:, 1)];
end

function c = monomials()
c = [1 0 0, 0 2 0, 0 3 0, 4; 0 5 0, 0 0 -1, 1 0 0, 0];
end

function test_every_fit_recovers_a_quadratic()
center = [1 2 3];
x = yieldcut.sample(yieldcut.Design(center, 1), 30);
known = struct('points', x(1:4, :), 'responses', quadratics(x(1:4, :)));
fits = {yieldcut.model4(@quadratics, center, 0.5), ...
    yieldcut.model4(@quadratics, center, 1, 'simulated', known, 'vectorized', true, 'parallel', true), ...
    yieldcut.Models.interpolate(center, 1, quadratics(yieldcut.model_points(center, 1))), ...
    yieldcut.Models.fit(x, quadratics(x), 'weights', 1:30)};
for j = 1:numel(fits)
    plain = recenter(fits{j});
    near(plain.coefficients, monomials());
    near(evaluate(fits{j}, x), quadratics(x));
end
end

function test_a_mirror_counts_from_one()
assert(size(yieldcut.model_points([1 2 1], 1, 'mirror', [3 2 1]), 1) == 7);
raises('yieldcut:value', 'mirror(3) is 0', @() yieldcut.model_points([1 2 1], 1, 'mirror', [2 1 0]));
raises('yieldcut:value', 'mirror(1) names parameter(2)', @() yieldcut.model_points([1 1 1], 1, 'mirror', [2 3 1]));
end

function test_derivatives_and_vertices()
models = yieldcut.Models(monomials());
[gradients, hessians] = models.derivatives([1 2 3; 0 0 0; 0 1 0; 1 1 1]);
assert(isequal(size(gradients), [4 2 3]));
near(squeeze(gradients(1, :, :)), [8 3 2; 1 17 -2]);
near(squeeze(hessians(2, :, :)), [0 0 0; 0 10 -1; 0 -1 0]);
vertices = [1 2 3] + [1 2 0.5] .* (2 * (fliplr(dec2bin(0:7)) == '1') - 1);
[values, gradients] = models.qpe([1 2 3], [1 2 0.5]);
near(values, quadratics(vertices));
near(gradients, models.derivatives(vertices));
end

function test_cuts_and_sampling_of_a_plane()
models = yieldcut.Models([0 0 0 1 1 0]);
[design, specs] = deal(yieldcut.Design([0 0], 1), yieldcut.Specs(-1, 1.5));
[q, c] = models.cuts(design, specs, 'at', 'nominal');
near([q, c], [1 1 -1; -1 -1 -1.5]);
found = models.cut_yield(design, specs);
near(found.value, 1 - 1/8 - 1/32);
sampled = models.sample(design, specs, 1e5, 'seed', 1);
near(sampled.value, found.value, 0.01);
assert(sampled.low < sampled.value && sampled.value < sampled.high);
assert(isequal(sampled, models.sample(design, specs, 1e5, 'seed', 1, 'threads', 2)));
raises('yieldcut:size', 'design has 3', @() models.cuts(yieldcut.Design([0 0 0], 1), specs));
raises('yieldcut:option', '''worst_vertex''', @() models.cuts(design, specs, 'at', 'corner'));
end

function test_minimax_of_the_transformer()
found = yieldcut.minimax(circuit('transformer'), [1; 3]);
near(found.value, 0.4285714, 1e-6);
near(found.x, [2.236068 4.472136], 1e-4);
assert(strcmp(found.status, 'ok') && numel(found.values) == 11);
end

function test_minimax_with_constraints_bounds_and_gradients()
counted = Counted(@(x) [x(1)^2 + x(2)^2, -5], 0, []);
found = yieldcut.minimax(@(x) counted.call(x), [3 3], 'constraints', @(x) x(1) + 2 * x(2) - 5, ...
    'gradients', @(x) [2 * x; 0 0; 1 2], 'bounds', {[2 -Inf], []});
near(found.x, [2 1.5], 1e-6);
assert(found.evaluations == counted.calls);
found = yieldcut.minimax(@(x) [x, 3 - 2 * x], 0, 'p', 2);
near(found.x, 1.2, 1e-5);
end

function test_minimax_survives_the_users_error()
counted = Counted(@(x) x^2, 4, @() error('user:broke', 'broke'));
raises('user:broke', 'broke', @() yieldcut.minimax(@(x) counted.call(x), 1));
raises('yieldcut:size', 'the result of gradients', @() yieldcut.minimax(@(x) x, [1 2], 'gradients', @(x) 1));
raises('yieldcut:value', 'start(2)', @() yieldcut.minimax(@(x) error('called'), [1 5], 'bounds', [0 2]));
end
