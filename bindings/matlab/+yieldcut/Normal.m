function distribution = Normal(varargin)
%NORMAL Normal with sigma = tolerance / SIGMAS.
%   DISTRIBUTION = yieldcut.Normal(SIGMAS, 'truncated', TRUNCATED). SIGMAS is 3 by default, and TRUNCATED cuts the
%   distribution at the tolerance.
distribution = yieldcut.internal.distribution('Normal', varargin, {'sigmas', 3, 'truncated', false}, 0);
end
