function distribution = TwoPoint()
%TWOPOINT Half at each end of the tolerance: Porter's conservative distribution.
%   DISTRIBUTION = yieldcut.TwoPoint()
distribution.kind = 'TwoPoint';
end
