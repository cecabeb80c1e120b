function value = index(name, value, least, most)
%INDEX A whole number from LEAST to MOST, as a double.
value = yieldcut_mex('vector', name, value, 1);
if ~(value >= least && value <= most && value == floor(value))
    error('yieldcut:value', '%s is %g; it must be a whole number from %d to %d', name, value, least, most);
end
end
