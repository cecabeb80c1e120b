function fields(name, value, names)
%FIELDS Raises an error unless the value is one struct with these fields.
if ~isstruct(value) || ~isscalar(value) || ~all(isfield(value, names))
    error('yieldcut:type', '%s must be one struct with the fields %s', name, strjoin(names, ', '));
end
end
