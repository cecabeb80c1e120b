function history = steps(study)
%STEPS The history: a struct array with one entry for each step of a study.
column = @(name) num2cell(study.result(name)');
rows = @(name) num2cell(study.table(name), 2);
history = struct('simulations', {}, 'value', {}, 'nominal', {}, 'tolerance', {});
if ~isempty(study.result('history_yield'))
    history = struct('simulations', column('history_simulations'), 'value', column('history_yield'), ...
        'nominal', rows('history_nominal'), 'tolerance', rows('history_tolerance'));
end
end
