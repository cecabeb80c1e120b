function [answer, failure] = attempt(simulate, points)
%ATTEMPT Gives a simulator's error as a value, since an error inside parfor would lose every answer of the loop.
[answer, failure] = deal([]);
try
    answer = simulate(points);
catch caught
    failure = caught;
end
end
