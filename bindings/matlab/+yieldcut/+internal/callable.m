function callable(name, value)
%CALLABLE Raises an error unless the value is a function handle.
if ~isa(value, 'function_handle')
    error('yieldcut:type', '%s must be a function handle, not %s', name, class(value));
end
end
