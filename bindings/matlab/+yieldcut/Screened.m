function distribution = Screened(varargin)
%SCREENED Uniform with the accurate parts, abs(mu) < INNER, removed.
%   DISTRIBUTION = yieldcut.Screened(INNER)
distribution = yieldcut.internal.distribution('Screened', varargin, {'inner', []}, 1);
end
