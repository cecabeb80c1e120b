function near(found, expected, tolerance)
%NEAR Asserts the same size, and values within a relative tolerance, 1e-9 by default.
if nargin < 3
    tolerance = 1e-9;
end
assert(isequal(size(found), size(expected)), 'size %s, not %s', mat2str(size(found)), mat2str(size(expected)));
room = tolerance * (abs(expected(:)) + (expected(:) == 0));
assert(all(abs(found(:) - expected(:)) <= room), '%s, not %s', mat2str(found(:)', 10), mat2str(expected(:)', 10));
end
