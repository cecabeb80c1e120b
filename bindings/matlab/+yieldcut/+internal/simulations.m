function simulated = simulations(given, k, m)
%SIMULATIONS Checks the option 'simulated', of K parameters and M responses. M may be [] for any number.
if iscell(given) && numel(given) == 2
    given = struct('points', given(1), 'responses', given(2));
end
yieldcut.internal.fields('simulated', given, {'points', 'responses'});
points = yieldcut_mex('matrix', 'simulated.points', given.points, [], k);
responses = yieldcut_mex('matrix', 'simulated.responses', given.responses, size(points, 1), m);
simulated = struct('points', points, 'responses', responses);
end
