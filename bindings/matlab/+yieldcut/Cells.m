function distribution = Cells(varargin)
%CELLS Uniform inside each of n cells.
%   DISTRIBUTION = yieldcut.Cells(EDGES, WEIGHTS) takes n + 1 edges of mu, and n weights, which are normalised.
%   A cell of zero width is a point mass, and one of zero weight is a gap.
distribution = yieldcut.internal.distribution('Cells', varargin, {'edges', [], 'weights', []}, 2);
end
