function specs = Specs(varargin)
%SPECS A lower and an upper limit for each response.
%   SPECS = yieldcut.Specs(LOWER, UPPER)
%   SPECS = yieldcut.Specs('upper', UPPER)
%
%   A limit may be infinite, [] means none, and a scalar applies to every response.
%
%   See also yieldcut.Design.
given = yieldcut.internal.options(varargin, {'lower', -Inf, 'upper', Inf}, 2);
m = max([yieldcut.internal.response_count(given), 1]);
[specs.lower, specs.upper] = yieldcut.internal.limits(given, m);
% The library has the one definition of valid limits.
delete(yieldcut.Study(yieldcut.Design(0, 0), specs));
end
