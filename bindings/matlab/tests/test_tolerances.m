function tests = test_tolerances()
%TEST_TOLERANCES Tolerance assignment and the choice of parts.
tests = localfunctions();
end

function test_worst_case_of_the_transformer()
[simulate, design, specs] = circuit('transformer');
found = yieldcut.assign_tolerances(simulate, design, specs, 'vectorized', true);
near(found.cost, 15.69026, 1e-4);
near([found.design.nominal, found.design.tolerance], [2.14870 4.73084 0.127468 0.127468], 1e-2);
assert(found.all_vertices_checked && isequal(size(found.worst_outcomes), [11 2]));
for cost = {'inverse_absolute', @(nominal, tolerance) sum(1 ./ (nominal .* tolerance))}
    found = yieldcut.assign_tolerances(simulate, design, specs, 'cost', cost{1}, 'vectorized', true);
    near(found.cost, 4.669006, 1e-4);
end
raises('user:broke', 'broke', ...
    @() yieldcut.assign_tolerances(simulate, design, specs, 'cost', @(n, t) error('user:broke', 'broke')));
end

function test_less_than_full_yield()
[simulate, design, specs] = circuit('transformer');
shared = {'cost', 'inverse_absolute', 'vectorized', true};
found = yieldcut.assign_tolerances(simulate, design, specs, 0.9, shared{:});
near(found.cost, 3.220, 0.02);
found = yieldcut.assign_tolerances(simulate, design, specs, 'per_good_circuit', true, shared{:});
near(found.cost / found.estimate.value, 3.089, 0.02);
end

function test_parts_take_a_row_for_each_parameter()
% The two tolerances may add up to 3.5, and the second is the dearer to tighten.
design = yieldcut.Design([100 100], 1, 'bounds', [100 100]);
choose = @(prices) yieldcut.choose_parts(@sum, design, yieldcut.Specs(196.5, 203.5), [1 2 5], prices);
found = choose([3 2 1; 9 4 1]);
near([found.design.tolerance, found.cost], [1 2 7]);
found = choose([9 4 1; 3 2 1]);
near([found.design.tolerance, found.cost], [2 1 7]);
end
