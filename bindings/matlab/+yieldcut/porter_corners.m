function [distances, probabilities] = porter_corners(widths)
%PORTER_CORNERS Porter's general equation for two-point parameters with partial differentials WIDTHS.
%   [DISTANCES, PROBABILITIES] = yieldcut.porter_corners(WIDTHS) gives the sums of the 1, 2, ... smallest widths,
%   and his estimate of the share of corners nearer the worst case than each.
narginchk(1, 1);
found = yieldcut_mex('porter_corners', widths);
distances = found.distances;
probabilities = found.probabilities;
end
