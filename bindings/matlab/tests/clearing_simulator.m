function responses = clearing_simulator(x)
%CLEARING_SIMULATOR The low-pass filter, behind a script that starts as so many do.
clear_everything();
responses = feval(circuit('lowpass'), x);
end

function clear_everything()
clear all
end
