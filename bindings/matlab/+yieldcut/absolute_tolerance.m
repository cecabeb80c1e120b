function width = absolute_tolerance(design)
%ABSOLUTE_TOLERANCE A design's tolerances in the parameters' own units, as a row.
%   WIDTH = yieldcut.absolute_tolerance(DESIGN)
narginchk(1, 1);
values = yieldcut_mex('design_values', design);
width = values.tolerance;
relative = yieldcut_mex('each', 'relative', design.relative, numel(width)) ~= 0;
width(relative) = width(relative) .* abs(values.nominal(relative));
end
