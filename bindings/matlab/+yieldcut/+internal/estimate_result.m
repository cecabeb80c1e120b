function result = estimate_result(study, result)
%ESTIMATE_RESULT Adds a study's estimate of yield to the fields that every result has.
result.value = study.result('yield');
if isempty(result.value)
    error('yieldcut:unavailable', 'the study ended without finding a yield');
end
interval = study.result('interval');
result.low = interval(1);
result.high = interval(2);
result.loss = study.result('loss');
interval = study.result('loss_interval');
result.loss_low = interval(1);
result.loss_high = interval(2);
for name = {'loss_ppm', 'sigma', 'spec_yields', 'spec_losses', 'worst_distances'}
    result.(name{1}) = study.result(name{1});
end
result.contributions = study.table('contributions');
result.worst_points = study.table('worst_points');
result.history = yieldcut.internal.steps(study);
end
