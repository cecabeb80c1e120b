function values = shaped(study, row)
%SHAPED The values of a row of the table of results, as a row or a matrix. Choices come as a cell array of words.
values = study.result(row.name);
if numel(row.shape) == 2 && ~isempty(values)
    known = struct('k', numel(study.start.nominal), 'm', study.m);
    sides = {[], []};
    for i = find(isfield(known, row.shape))
        sides{i} = known.(row.shape{i});
    end
    values = reshape(values, sides{2}, sides{1})';
end
if strcmp(row.element, 'flag')
    values = logical(values);
elseif ~any(strcmp(row.element, {'real', 'integer'})) && ~isempty(values)
    values = arrayfun(@(value) yieldcut_mex('word', row.element, value), values, 'UniformOutput', false);
end
end
