function distribution = DiscretisedNormal(varargin)
%DISCRETISEDNORMAL The normal with sigma = tolerance / SIGMAS, cut at the tolerance, as cells of equal width.
%   DISTRIBUTION = yieldcut.DiscretisedNormal(SIGMAS, CELLS), by default 2 and 3 as in Abdel-Malek and Bandler.
distribution = yieldcut.internal.distribution('DiscretisedNormal', varargin, {'sigmas', 2, 'cells', 3}, 0);
end
