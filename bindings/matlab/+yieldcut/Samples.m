function distribution = Samples(varargin)
%SAMPLES The histogram of values measured in the parameter's own units.
%   DISTRIBUTION = yieldcut.Samples(SAMPLES, CELLS) has CELLS cells of equal width. With 0, the default, the library
%   chooses cells that follow the values, even if some are strays. Once in a design, the histogram moves with the
%   nominal and scales with the tolerance.
distribution = yieldcut.internal.distribution('Samples', varargin, {'samples', [], 'cells', 0}, 1);
end
