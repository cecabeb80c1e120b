function [low, high] = limits(specs, m)
%LIMITS The lower and upper limits of M responses, as rows.
yieldcut.internal.fields('specs', specs, {'lower', 'upper'});
[low, high] = deal(-Inf(1, m), Inf(1, m));
if ~isempty(specs.lower)
    low = yieldcut_mex('each', 'lower', specs.lower, m);
end
if ~isempty(specs.upper)
    high = yieldcut_mex('each', 'upper', specs.upper, m);
end
end
