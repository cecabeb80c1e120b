function curve = porter_curve(design, slope, varargin)
%PORTER_CURVE The whole distribution of f = OFFSET + dot(SLOPE, x) by grid convolution, good to a few digits.
%   CURVE = yieldcut.porter_curve(DESIGN, SLOPE, N, 'offset', OFFSET) has N evenly spaced values, 201 by default,
%   the tails below and above, a bound on their error, the mean density over one spacing, and a status.
narginchk(2, Inf);
given = yieldcut.internal.options(varargin, {'n', 201, 'offset', 0}, 1);
curve = yieldcut_mex('porter_curve', design, slope, given.offset, given.n);
end
