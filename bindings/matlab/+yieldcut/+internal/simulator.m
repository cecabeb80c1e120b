function how = simulator(simulate, given)
%SIMULATOR Checks a simulator with its options 'vectorized' and 'parallel'.
yieldcut.internal.callable('simulate', simulate);
how = struct('simulate', simulate, 'vectorized', yieldcut_mex('flag', 'vectorized', given.vectorized), ...
    'parallel', yieldcut_mex('flag', 'parallel', given.parallel));
end
