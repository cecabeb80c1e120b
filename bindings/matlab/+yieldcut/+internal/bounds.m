function rows = bounds(given, k)
%BOUNDS Turns {LOWEST, HIGHEST}, [LOWEST; HIGHEST] or one pair for all parameters into a 2-by-K matrix.
if iscell(given)
    if numel(given) ~= 2
        error('yieldcut:size', 'bounds has %d cells; it must be {lowest, highest}', numel(given));
    end
    rows = repmat([-Inf; Inf], 1, k);
    for side = find(~cellfun(@isempty, given(:)'))
        rows(side, :) = yieldcut_mex('each', sprintf('bounds{%d}', side), given{side}, k);
    end
elseif isempty(given)
    rows = [];
elseif numel(given) == 2
    rows = repmat(yieldcut_mex('vector', 'bounds', given, 2)', 1, k);
else
    rows = yieldcut_mex('matrix', 'bounds', given, 2, k);
end
end
