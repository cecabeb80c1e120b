function [values, status] = porter_quantile(design, slope, probabilities, varargin)
%PORTER_QUANTILE The smallest values of f = OFFSET + dot(SLOPE, x) with at least these probabilities below them.
%   [VALUES, STATUS] = yieldcut.porter_quantile(DESIGN, SLOPE, PROBABILITIES, 'offset', OFFSET, 'upper', UPPER)
%
%   With UPPER true they have at most these probabilities above them: the probable worst case for an accepted risk.
narginchk(3, Inf);
given = yieldcut.internal.options(varargin, {'offset', 0, 'upper', false});
found = yieldcut_mex('porter_quantile', design, slope, given.offset, probabilities, given.upper);
values = reshape(found.values, size(probabilities));
status = found.status;
end
