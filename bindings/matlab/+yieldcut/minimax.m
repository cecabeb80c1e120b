function result = minimax(errors, start, varargin)
%MINIMAX The x that makes the largest of ERRORS(x) least.
%   RESULT = yieldcut.minimax(ERRORS, START, NAME, VALUE, ...) has the best x, the objective's value there, the
%   values of the errors and then the constraints, the number of evaluations, and a status. Functions are given x as
%   a row. Variables may have any scale, and NaN marks a point where a function fails.
%
%   'constraints'      A function of x whose values must not be negative.
%   'gradients'        A function of x that gives a row for each error and then each constraint. Without it,
%                      differences are used.
%   'bounds'           [LOWEST; HIGHEST] or {LOWEST, HIGHEST}, which are never passed.
%   'p'                From 2 to 1e6 for the least pth solution instead.
%   'max_evaluations'  1000 (k + 1) by default.
narginchk(2, Inf);
given = yieldcut.internal.options(varargin, {'constraints', [], 'gradients', [], 'bounds', [], 'p', Inf, ...
    'max_evaluations', 0});
yieldcut.internal.callable('errors', errors);
for name = {'constraints', 'gradients'}
    if ~isempty(given.(name{1}))
        yieldcut.internal.callable(name{1}, given.(name{1}));
    end
end
start = yieldcut_mex('vector', 'start', start, []);
settings = {yieldcut.internal.bounds(given.bounds, numel(start)), given.p, given.max_evaluations};
id = yieldcut_mex('new_id');
cleanup = onCleanup(@() yieldcut_mex('free', id));

% A first search refuses bad arguments before the user's functions see them.
yieldcut_mex('minimax_new', id, start, 1, 0, settings{:});
yieldcut_mex('free', id);
[first_errors, first_constraints] = evaluate(errors, given.constraints, start, [], []);
[m, constraints] = deal(numel(first_errors), numel(first_constraints));
yieldcut_mex('minimax_new', id, start, m, constraints, settings{:});

known = [first_errors, first_constraints];
points = yieldcut_mex('minimax_ask', id);
while ~isempty(points)
    values = zeros(size(points, 1), m + constraints);
    for j = 1:size(points, 1)
        if ~isempty(known) && isequal(points(j, :), start)
            values(j, :) = known;
            known = [];
        else
            [values(j, 1:m), values(j, m + 1:end)] = evaluate(errors, given.constraints, points(j, :), m, constraints);
        end
    end
    slopes = [];
    if ~isempty(given.gradients) && size(points, 1) == 1
        slopes = given.gradients(points);
    end
    yieldcut_mex('minimax_tell', id, values, slopes);
    points = yieldcut_mex('minimax_ask', id);
end
result = yieldcut_mex('minimax_result', id);
end

function [error_values, constraint_values] = evaluate(errors, constraints, x, m, count)
error_values = yieldcut_mex('responses', 'the result of errors', errors(x), 1, m);
constraint_values = zeros(1, 0);
if ~isempty(constraints)
    constraint_values = yieldcut_mex('responses', 'the result of constraints', constraints(x), 1, count);
end
end
