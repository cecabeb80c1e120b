function simulated = last_simulated()
%LAST_SIMULATED The simulations of the last task that had any, however it ended.
%   SIMULATED = yieldcut.last_simulated() has their points and responses, or is [] if there was none. After an error
%   or Ctrl-C, run the task again with 'simulated', SIMULATED, and it goes on where it left off.
%
%   They outlast `clear all`, but not the session, and the next task replaces them.
%
%   See also yieldcut.estimate_yield.
simulated = yieldcut.internal.kept();
end
