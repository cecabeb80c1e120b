function result = gathered(study, record, result)
%GATHERED Adds to a struct the fields of a record in the table of results. An optional one that was not found is [].
for row = yieldcut.internal.result_table(record)
    values = yieldcut.internal.shaped(study, row);
    if isempty(values) && ~row.optional
        error('yieldcut:unavailable', 'the study ended without finding %s', row.name);
    end
    for i = 1:numel(row.fields)
        if isscalar(row.fields) || isempty(values)
            result.(row.fields{i}) = values;
        else
            result.(row.fields{i}) = values(i);
        end
        if iscell(result.(row.fields{i}))
            result.(row.fields{i}) = result.(row.fields{i}){1};
        end
    end
end
end
