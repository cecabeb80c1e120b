function tests = test_results()
%TEST_RESULTS The fields of results, and which nominals rest on a bound.
tests = localfunctions();
end

function test_each_side_of_a_bound()
design = yieldcut.Design([100 80 1 1], 0.01, 'bounds', [100 10 1 -Inf; 1000 80 1 Inf]);
study = yieldcut.Study(design, yieldcut.Specs(19.7, 20.3), 'center');
found = yieldcut.internal.gathered(study, 'DesignResult', struct());
assert(isequal(found.at_bound, [-1 1 0 0]) && isempty(found.cost) && islogical(found.all_vertices_checked));
raises('yieldcut:unavailable', 'without finding yield', @() yieldcut.internal.gathered(study, 'Estimate', struct()));
history = yieldcut.internal.entries(study, 'Step');
assert(isempty(history) && isequal(fieldnames(history)', {'simulations', 'value', 'nominal', 'tolerance'}));
end

function test_fields_keep_their_order_and_shape()
% With one parameter, a column for each parameter must not be taken for a vector.
[design, specs] = deal(yieldcut.Design(0.5, 1), yieldcut.Specs([-1 -9], [1 9]));
common = {'status', 'simulations', 'failed_simulations', 'simulated'};
found = yieldcut.center(@(x) [x, 2 * x], design, specs, 'method', 'gravity', 'vectorized', true);
assert(isequal(fieldnames(found)', [common, {'design', 'estimate', 'history', 'at_bound', 'cost', ...
    'all_vertices_checked', 'worst_outcomes', 'moves'}]));
assert(isequal(fieldnames(found.estimate)', [common, {'value', 'low', 'high', 'loss', 'loss_low', 'loss_high', ...
    'loss_ppm', 'sigma', 'spec_yields', 'spec_losses', 'worst_distances', 'contributions', 'worst_points', 'history'}]));
assert(iscolumn(found.history) && iscolumn(found.moves) && ischar(found.moves(1).scheme));
assert(isequal(size(found.estimate.spec_yields), [1 2]));
porter = yieldcut.probable_worst_case(@(x) [x, 2 * x], design);
assert(isequal(size(porter.ranks), [2 1]) && isequal(size(porter.curve_values), [2 201]) && islogical(porter.monotonic));
end

function test_a_board_is_centered_on_its_bound()
% Shorter parts vary less, so the best yield of their gap, 0.9956, is at the shortest that the bounds allow.
design = yieldcut.Design([100 80], 0.01, yieldcut.Normal(), 'relative', true, 'bounds', [30 10; 1000 1000]);
found = yieldcut.center(@(x) x(:, 1) - x(:, 2), design, yieldcut.Specs(19.7, 20.3), 'vectorized', true);
near([found.design.nominal, found.estimate.value], [30 10 0.9956], 0.01);
assert(strcmp(found.status, 'ok') && isequal(found.at_bound, [-1, -1]));
end
