function result = study_result(study)
%STUDY_RESULT The fields that every task's result has. It warns of a caveat.
unasked = study.ledger.contents();
count = study.result('simulations') + size(unasked.points, 1);
result = struct('status', study.warned_status(), 'simulations', count, ...
    'failed_simulations', study.result('failed_simulations'), 'simulated', study.simulated);
end
