function tails = porter_cdf(design, slope, values, varargin)
%PORTER_CDF Both tails of f = OFFSET + dot(SLOPE, x).
%   TAILS = yieldcut.porter_cdf(DESIGN, SLOPE, VALUES, 'offset', OFFSET) has a status and, in the shape of VALUES,
%   below = P(f <= value) and above = P(f > value), each accurate in its own tail, and a bound on the error of the
%   smaller.
narginchk(3, Inf);
given = yieldcut.internal.options(varargin, {'offset', 0});
tails = yieldcut_mex('porter_cdf', design, slope, given.offset, values);
for name = {'below', 'above', 'error'}
    tails.(name{1}) = reshape(tails.(name{1}), size(values));
end
end
