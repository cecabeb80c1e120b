function points = sample(design, n, varargin)
%SAMPLE Random outcomes of a design, before any tuning.
%   POINTS = yieldcut.sample(DESIGN, N, 'seed', SEED, 'first', FIRST) has an outcome in each of N rows: those from
%   number FIRST on in the endless list that SEED names. By default SEED is 0 and FIRST is 1.
narginchk(2, Inf);
given = yieldcut.internal.options(varargin, {'seed', 0, 'first', 1});
first = yieldcut.internal.index('first', given.first, 1, flintmax - 1);
points = yieldcut_mex('design_sample', design, n, given.seed, first - 1);
end
