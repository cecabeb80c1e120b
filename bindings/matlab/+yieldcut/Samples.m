function distribution = Samples(varargin)
%SAMPLES The histogram of values measured in the parameter's own units.
%   DISTRIBUTION = yieldcut.Samples(SAMPLES, CELLS), by default in 16 cells. Once in a design, the histogram moves
%   with the nominal and scales with the tolerance.
distribution = yieldcut.internal.distribution('Samples', varargin, {'samples', [], 'cells', 16}, 1);
end
