function design = with_values(design, varargin)
%WITH_VALUES A design with other nominals or tolerances, and everything else the same.
%   DESIGN = yieldcut.with_values(DESIGN, NOMINAL, TOLERANCE), where [] keeps either as it is.
%   DESIGN = yieldcut.with_values(DESIGN, 'tolerance', TOLERANCE)
narginchk(1, Inf);
yieldcut.internal.fields('design', design, {'nominal', 'tolerance'});
given = yieldcut.internal.options(varargin, {'nominal', design.nominal, 'tolerance', design.tolerance}, 2);
design.nominal = given.nominal;
design.tolerance = given.tolerance;
values = yieldcut_mex('design_values', design);
design.nominal = values.nominal;
design.tolerance = values.tolerance;
end
