function tests = test_kernels()
%TEST_KERNELS Designs, cuts and sums against the papers' examples and closed forms.
tests = localfunctions();
end

function test_hypervolume_of_soc_142()
found = yieldcut.hypervolume([9 7 9 26], [5 2 4 6], 1 ./ [24 15 60 240], 1);
near(found.value, 1034.15);
near(found.d_nominal, [-337.5 -540 -135 -33.75]);
near(found.d_tolerance, [337.5 573.6 268.2 173.18333333333]);
assert(strcmp(found.status, 'ok'));
end

function test_cells_and_joint_table_of_soc_184()
edges = {[-1 -0.25 0.5 1], [-1 0.2 1]};
cells = {yieldcut.Cells(edges{1}, [3 2 5]), yieldcut.Cells(edges{2}, [4 6])};
table = yieldcut.JointCells([1 2], edges, [3; 2; 5] * [4 6]);
turned = yieldcut.JointCells([2 1], edges([2 1]), [4; 6] * [3 2 5]);
for options = {{cells}, {'joint_cells', table}, {'joint_cells', turned}}
    found = yieldcut.cut_yield(yieldcut.Design([4 0.5], [4 2.5], options{1}{:}), [1/12, -1/3], 0);
    near([found.losses, found.value], [1813, 3600 - 1813] / 3600);
    near(found.d_nominal, -[-43/720, 43/180]);
    near(found.d_tolerance, -[-347/14400, 259/3000]);
end
end

function test_cuts_are_rows()
design = yieldcut.Design([0 0 0], 1);
found = yieldcut.cut_yield(design, [1 0 0; 0 0 -2], [-0.8; -1]);
near(found.losses, [0.1 0.25]);
found = yieldcut.cut_yield(design, [], []);
near(found.value, 1);
end

function test_joint_yield_and_its_caveat()
design = yieldcut.Design([0 0], 3, yieldcut.Normal());
found = yieldcut.joint_yield(design, [-1 0; 1 0; 0 -1], -1, 'seed', 3);
near([found.value, found.loss], [0.5743772, 0.4256228], 2e-4);
near(found.loss_bounds, [1 3] * erfc(1 / sqrt(2)) / 2);
short = @() yieldcut.joint_yield(design, [-1 0.3; 1 0.1; 0.5 -1], -1, 1e-9, 'max_samples', 256);
before = warning('query', 'yieldcut:budget_spent');
cleanup = onCleanup(@() warning(before.state, before.identifier));
warning('error', 'yieldcut:budget_spent');
raises('yieldcut:budget_spent', 'budget', short);
warning('off', 'yieldcut:budget_spent');
found = short();
assert(strcmp(found.status, 'budget_spent'));
end

function test_porters_first_example()
design = yieldcut.Design(5 * ones(1, 10), 5);
tails = yieldcut.porter_cdf(design, 1, [90 85; 70 55]);
near(tails.above, [2.755731922e-7, 1.588824775e-5; 0.01346285273, 0.2945186786], 2e-9);
near(tails.below, 1 - tails.above);
near(yieldcut.porter_quantile(design, 1, [2.755731922e-7; 0.5], 'upper', true, 'offset', 1), [91; 51]);
curve = yieldcut.porter_curve(design, 1, 101);
near(curve.values, 0:100);
near(curve.above(56), 0.2945186786, 5e-3);
design.distribution = yieldcut.TwoPoint();
tails = yieldcut.porter_cdf(design, 1, 90:-10:40);
near(1024 * tails.above, [1 11 56 176 386 638]);
end

function test_porters_general_equation()
[distances, probabilities] = yieldcut.porter_corners(1:10);
near(distances(1:7), 100 - [99 97 94 90 85 79 72]);
near(round(1024 * probabilities(1:7)), [1 3 11 35 109 270 518]);
end

function test_cascade_and_density()
tails = yieldcut.porter_cdf(yieldcut.cascade(repmat({yieldcut.Curve([10 110], [0 1])}, 1, 5)), 1, 500);
near(tails.above, 1 / 3840);
near(yieldcut.porter_density(yieldcut.Design([0 0], 1), 1, [0; 1]), [0.5; 0.25]);
end

function p = below(distribution, value)
tails = yieldcut.porter_cdf(yieldcut.Design(0, 1, distribution), 1, value);
p = tails.below;
end

function test_every_distribution()
phi = @(z) erfc(-z / sqrt(2)) / 2;
near(below(yieldcut.Normal(2), 1), phi(2));
near(below(yieldcut.Normal('truncated', true), 0.5), (phi(1.5) - phi(-3)) / (1 - 2 * phi(-3)), 1e-6);
near(below(yieldcut.TruncatedNormal(1, -1, 3), 0), 0.40637, 2e-5);
near(below(yieldcut.DiscretisedNormal(), -1/3), (phi(-2/3) - phi(-2)) / (1 - 2 * phi(-2)));
near(below(yieldcut.Screened(0.5), 0.75), 0.75);
near(below(yieldcut.Samples([0 0.1 0.2 2], 2), 1), 0.75);
near(below(yieldcut.Samples([linspace(-1, 1, 100), 1000]), 1), 0.99);
x = yieldcut.sample(yieldcut.Design(10, 5, yieldcut.Lognormal(2)), 20000);
near(std(log(x)), log(1.5) / 2, 0.02);
end

function test_samples_move_with_the_nominal()
design = yieldcut.with_values(yieldcut.Design(10, 1, yieldcut.Samples([9 10 15], 1)), 20, 2);
near(yieldcut.porter_quantile(design, 1, [0 1]), [18 30]);
end

function test_sample_relative_and_correlation()
design = yieldcut.Design([10 -20], 0.1, 'relative', true, 'correlation', ones(2), 'distribution', yieldcut.Normal());
near(yieldcut.absolute_tolerance(design), [1 2]);
x = yieldcut.sample(design, 5, 'seed', 7);
near(x(:, 2) + 20, 2 * (x(:, 1) - 10), 1e-6);
assert(isequal(yieldcut.sample(design, 2, 'seed', 7, 'first', 4), x(4:5, :)));
top = intmax('uint64');
assert(~isequal(yieldcut.sample(design, 1, 'seed', top), yieldcut.sample(design, 1, 'seed', top - 1)));
end
