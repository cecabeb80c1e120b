function distribution = TruncatedNormal(varargin)
%TRUNCATEDNORMAL Normal with sigma = tolerance / SIGMAS, cut to LOW <= mu <= HIGH.
%   DISTRIBUTION = yieldcut.TruncatedNormal(SIGMAS, LOW, HIGH), by default 3, -1 and 1. A limit may be infinite.
distribution = yieldcut.internal.distribution('TruncatedNormal', varargin, {'sigmas', 3, 'low', -1, 'high', 1}, 0);
end
