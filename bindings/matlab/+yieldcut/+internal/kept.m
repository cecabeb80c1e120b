function simulated = kept(simulated)
%KEPT Stores simulations, unless there are none; with no input it gives those stored, or [].
%   The store is the root object's, which `clear all` leaves alone.
key = 'yieldcut_simulated';
if nargin == 0
    simulated = getappdata(0, key);
elseif ~isempty(simulated.points)
    setappdata(0, key, simulated);
end
end
