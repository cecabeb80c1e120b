function list = entries(study, record)
%ENTRIES A struct array of a record in the table of results, such as one for each step of the history.
pairs = {};
for row = yieldcut.internal.result_table(record)
    values = yieldcut.internal.shaped(study, row);
    if isscalar(row.shape)
        values = values';
    end
    if isempty(values)
        values = {};
    elseif ~iscell(values)
        values = num2cell(values, 2);
    end
    pairs = [pairs, row.fields, {values}]; %#ok<AGROW>
end
list = struct(pairs{:});
end
