function result = estimate_result(study, result)
%ESTIMATE_RESULT Adds a study's estimate of yield to the fields that every result has.
result = yieldcut.internal.gathered(study, 'Estimate', result);
result.history = yieldcut.internal.entries(study, 'Step');
end
