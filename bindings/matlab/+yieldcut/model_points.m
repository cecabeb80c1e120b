function points = model_points(center, step, varargin)
%MODEL_POINTS The points to simulate for yieldcut.Models.interpolate: at most (k + 1)(k + 2) / 2 rows.
%   POINTS = yieldcut.model_points(CENTER, STEP, NAME, VALUE, ...). Two options leave some out:
%
%   'mirror'        Indices such that no response changes when x becomes x(MIRROR).
%   'known_points'  Points already simulated.
%
%   See also yieldcut.model4.
narginchk(2, Inf);
given = yieldcut.internal.options(varargin, {'mirror', [], 'known_points', []});
points = yieldcut_mex('model_points', center, step, given.mirror, given.known_points);
end
