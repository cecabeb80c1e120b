function value = as_char(value)
%AS_CHAR Turns a MATLAB string into characters, and leaves anything else.
if isa(value, 'string') && isscalar(value)
    value = char(value);
end
end
