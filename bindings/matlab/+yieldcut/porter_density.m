function [density, status] = porter_density(design, slope, values, varargin)
%PORTER_DENSITY The density of f = OFFSET + dot(SLOPE, x), in the shape of VALUES. Point masses have none.
%   [DENSITY, STATUS] = yieldcut.porter_density(DESIGN, SLOPE, VALUES, 'offset', OFFSET)
narginchk(3, Inf);
given = yieldcut.internal.options(varargin, {'offset', 0});
found = yieldcut_mex('porter_density', design, slope, given.offset, values);
density = reshape(found.density, size(values));
status = found.status;
end
