function tests = test_studies()
%TEST_STUDIES Tasks on a simulator, and the ways of driving them.
tests = localfunctions();
end

function test_estimates_hold_the_closed_form()
[design, specs] = deal(yieldcut.Design([0 0 0], [1 1 0]), yieldcut.Specs('upper', [1 Inf]));
simulate = @(x) [x(:, 1) + x(:, 2), x(:, 2)];
for method = {'monte_carlo', 'guided'}
    found = yieldcut.estimate_yield(simulate, design, specs, 'method', method{1}, 'max_simulations', 1000, ...
        'vectorized', true);
    assert(abs(found.value - 7/8) <= found.high - found.low && found.high - found.low < 0.05);
    near([found.loss, found.loss_ppm / 1e6, found.spec_losses], [1 1 1 0] * (1 - found.value), 0.05);
    assert(isequal(found.simulated.responses, simulate(found.simulated.points)));
end
near(found.contributions, [0.5 0.5 0; 0 1 0], 0.05);
end

function test_threads_change_no_result()
[design, specs] = deal(yieldcut.Design([0 0 0], [1 1 1]), yieldcut.Specs('upper', 1));
estimate = @(threads) yieldcut.estimate_yield(@(x) sum(sin(x), 2), design, specs, 'vectorized', true, 'threads', threads);
[one, two] = deal(estimate(1), estimate(2));
assert(one.value == two.value && isequal(one.simulated, two.simulated));
raises('yieldcut:value', 'threads is 257', @() estimate(257));
end

function test_rare_failures_and_their_worst_points()
design = yieldcut.Design([0 0 0], 3, yieldcut.Normal());
found = yieldcut.estimate_yield(@(x) [0.6 * x(:, 1) + 0.8 * x(:, 3), x(:, 2)], design, yieldcut.Specs([], [5 6]), ...
    'method', 'rare_failures', 'vectorized', true);
near(found.loss, sum(erfc([5 6] / sqrt(2))) / 2, 0.25);
near(found.worst_distances, [5 6], 0.02);
near(found.worst_points, [3 0 4; 0 6 0], 0.1);
end

function test_failed_simulations_count_against_the_yield()
% The first answers are lone NaNs too, which do not show that there are two responses.
counted = Counted(@(x) NaN, 0, []);
simulate = @(x) [x, x];
counted.simulate = @(x) failing(simulate, x, counted.calls <= 2 || mod(counted.calls, 5) == 0);
found = yieldcut.estimate_yield(@(x) counted.call(x), yieldcut.Design(0, 1), yieldcut.Specs(-2, 2), ...
    'method', 'monte_carlo', 'max_simulations', 100);
near([found.value, found.failed_simulations, found.simulations, counted.calls], [0.78 22 100 100]);
assert(size(found.simulated.responses, 2) == 2);
end

function responses = failing(simulate, x, fails)
responses = NaN;
if ~fails
    responses = simulate(x);
end
end

function test_every_way_of_running_gives_the_same_result()
[simulate, design, specs] = circuit('lowpass');
run = @(varargin) yieldcut.center(simulate, design, specs, 'max_simulations', 120, 'seed', 2, varargin{:});
plain = run();
assert(plain.estimate.value > 0.8 && plain.simulations <= 120 && numel(plain.history(end).nominal) == 3);
assert(isequal(plain, run('vectorized', true), run('parallel', true, 'batch_size', 7), ...
    run('vectorized', true, 'parallel', true)));
study = yieldcut.Study(design, specs, 'center', 'max_simulations', 120, 'seed', 2);
assert(strcmp(study.status, 'unfinished') && isempty(study.result('yield')));
points = study.ask(13);
while ~isempty(points)
    assert(isequal(points, study.ask(13)));
    study.tell(simulate(points));
    points = study.ask(13);
end
assert(isequal(study.design, plain.design) && study.result('yield') == plain.estimate.value);
assert(strcmp(study.status, plain.status));
end

function test_results_can_be_saved()
[simulate, design, specs] = circuit('lowpass');
result = yieldcut.center(simulate, design, specs, 'max_simulations', 60);
file = [tempname '.mat'];
cleanup = onCleanup(@() delete(file));
save(file, 'result', '-v7');
loaded = load(file);
assert(isequal(yieldcut.sample(loaded.result.design, 3), yieldcut.sample(result.design, 3)));
end

function test_gravity_has_moves_and_keeps_bounds()
[simulate, design, specs] = circuit('lowpass');
design.bounds = [1 1.09 1; 3 1.09 3];
found = yieldcut.center(simulate, design, specs, 'method', 'gravity', 'scheme', 'common_points', ...
    'max_steps', 2, 'max_simulations', 3000, 'vectorized', true);
assert(~isempty(found.moves) && all(strcmp({found.moves.scheme}, 'common_points')));
assert(found.design.nominal(2) == 1.09 && found.design.nominal(1) ~= design.nominal(1));
raises('yieldcut:option', 'max_steps', @() yieldcut.center(simulate, design, specs, 'max_steps', 2));
end

function test_porters_divider()
design = yieldcut.Design([1000 1000 10], [0.03 0.03 0.04], 'relative', true);
found = yieldcut.probable_worst_case(@(x) x(3) * x(1) / (x(1) + x(2)) * [1 -1], design, 'curve_points', 11);
near([found.worst_case; found.best_case], [10.4 * 0.515, -9.6 * 0.485; 9.6 * 0.485, -10.4 * 0.515]);
near(found.worst_corners, [1030 970 10.4; 970 1030 9.6]);
assert(isequal(found.ranks(:, 3), [1; 1]) && isequal(found.monotonic, [true true]));
assert(isequal(size(found.curve_above), [2 11]) && all(found.probable_worst_case < found.worst_case));
end

function test_an_error_keeps_the_simulations()
[simulate, design, specs] = circuit('transformer');
design.tolerance(:) = 0.2;
run = @(f, varargin) yieldcut.estimate_yield(f, design, specs, 'max_simulations', 90, varargin{:});
whole = run(simulate);
counted = Counted(simulate, 41, @() error('user:broke', 'no license'));
raises('user:broke', 'no license', @() run(@(x) counted.call(x)));
kept = yieldcut.last_simulated();
assert(isequal(kept.points, whole.simulated.points(1:40, :)));
resumed = run(simulate, 'simulated', kept);
assert(resumed.value == whole.value && resumed.simulations == whole.simulations - 40);
end

function test_a_study_goes_on_after_an_error_and_repeats_nothing()
[simulate, design, specs] = circuit('lowpass');
whole = yieldcut.estimate_yield(simulate, design, specs, 'method', 'monte_carlo', 'max_simulations', 50);
for parallel = [false true]
    study = yieldcut.Study(design, specs, 'monte_carlo', 'max_simulations', 50);
    counted = Counted(simulate, 20, @() error('user:broke', 'broke'));
    raises('user:broke', 'broke', @() study.run(@(x) counted.call(x), 'parallel', parallel));
    assert(size(study.simulated.points, 1) == counted.calls - 1);
    assert(strcmp(study.run(@(x) counted.call(x)), 'ok') && counted.calls == 51);
    assert(isequal(study.simulated, whole.simulated));
end
study.set_specs(yieldcut.Specs());
study.run(@(x) error('simulated again'));
assert(study.result('yield') == 1);
end

function test_a_simulator_may_stop_or_nest_but_not_drive()
[simulate, design, specs] = circuit('lowpass');
study = yieldcut.Study(design, specs, 'monte_carlo');
raises('yieldcut:order', 'own simulator', @() study.run(@(x) study.ask()));
raises('yieldcut:order', 'own simulator', @() study.run(@(x) study.run(simulate)));
nested = Counted(simulate, 2, @() yieldcut.estimate_yield(simulate, design, specs, 'max_simulations', 30));
counted = Counted(@(x) nested.call(x), 5, @() study.stop());
assert(strcmp(study.run(@(x) counted.call(x)), 'stopped') && size(study.simulated.points, 1) == 5);
end

function test_progress_is_printed_only_on_request()
[simulate, design, specs] = circuit('lowpass'); %#ok<ASGLU>
call = 'yieldcut.estimate_yield(simulate, design, specs, ''method'', ''monte_carlo'', ''max_simulations'', 20';
assert(isempty(evalc([call ');'])));
assert(~isempty(strfind(evalc([call ', ''progress'', true);']), '20 of 20 simulations, yield')));
end
