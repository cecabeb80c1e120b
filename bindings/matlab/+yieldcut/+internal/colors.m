function color = colors()
%COLORS The colors that the plots share.
color = struct('pass', [0.81 0.91 0.84], 'fail', [0.75 0.22 0.17], 'line', [0.12 0.31 0.47]);
end
