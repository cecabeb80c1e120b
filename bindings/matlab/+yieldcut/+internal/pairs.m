function list = pairs(given)
%PAIRS The fields of a struct as name-value pairs.
list = reshape([fieldnames(given), struct2cell(given)]', 1, []);
end
