function result = design_result(study)
%DESIGN_RESULT The result of a task that chooses a design.
common = yieldcut.internal.study_result(study);
result = common;
result.design = study.design;
result.estimate = [];
if ~isempty(study.result('yield'))
    result.estimate = yieldcut.internal.estimate_result(study, common);
end
result.history = yieldcut.internal.steps(study);
result.cost = study.result('cost');
result.all_vertices_checked = logical(study.result('all_vertices_checked'));
result.worst_outcomes = study.table('worst_outcomes');
result.moves = [];
if ~isempty(study.result('step_size'))
    column = @(name) num2cell(study.result(['step_' name])');
    schemes = cellfun(@(scheme) yieldcut_mex('word', 'SCHEME', scheme), column('scheme'), 'UniformOutput', false);
    result.moves = struct('simulations', column('simulations'), 'size', column('size'), 'gain', column('gain'), ...
        'confidence', column('confidence'), 'scheme', schemes);
end
end
