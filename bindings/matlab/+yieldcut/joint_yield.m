function result = joint_yield(design, q, c, varargin)
%JOINT_YIELD The probability that all cuts Q * x - C >= 0 hold, however they overlap.
%   RESULT = yieldcut.joint_yield(DESIGN, Q, C, NAME, VALUE, ...), with a row of Q for each cut, has the yield as
%   value, its loss, the standard error of both, the loss_bounds that the single losses give, and a status.
%
%   'error'        The standard error to reach, 1e-5 by default. A rare loss also gets a small relative error.
%   'seed'         0 by default.
%   'max_samples'  By default, some seconds of work.
%
%   See also yieldcut.cut_yield.
narginchk(3, Inf);
given = yieldcut.internal.options(varargin, {'error', 1e-5, 'seed', 0, 'max_samples', 0}, 1);
result = yieldcut_mex('joint_yield', design, q, c, given.error, given.max_samples, given.seed);
end
