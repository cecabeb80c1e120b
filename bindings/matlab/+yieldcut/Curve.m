function distribution = Curve(varargin)
%CURVE The distribution with probability BELOW at or below each of VALUES, and straight in between.
%   DISTRIBUTION = yieldcut.Curve(VALUES, BELOW), with VALUES in the parameter's own units.
%
%   See also yieldcut.cascade.
distribution = yieldcut.internal.distribution('Curve', varargin, {'values', [], 'below', []}, 2);
end
