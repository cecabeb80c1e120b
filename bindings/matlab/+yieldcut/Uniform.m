function distribution = Uniform()
%UNIFORM Uniform over the tolerance.
%   DISTRIBUTION = yieldcut.Uniform()
distribution.kind = 'Uniform';
end
