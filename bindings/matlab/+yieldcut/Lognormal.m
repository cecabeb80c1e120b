function distribution = Lognormal(varargin)
%LOGNORMAL Lognormal with its median at the nominal, and nominal + tolerance SIGMAS deviations above it.
%   DISTRIBUTION = yieldcut.Lognormal(SIGMAS), by default 3.
distribution = yieldcut.internal.distribution('Lognormal', varargin, {'sigmas', 3}, 0);
end
