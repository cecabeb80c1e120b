function result = cut_yield(design, q, c)
%CUT_YIELD The yield of cuts Q * x - C >= 0: exact where they do not overlap, and otherwise a lower bound.
%   RESULT = yieldcut.cut_yield(DESIGN, Q, C), with a row of Q for each cut, has the cuts' losses,
%   value = max(0, 1 - sum(losses)), its gradients d_nominal and d_tolerance, and a status.
%
%   See also yieldcut.joint_yield.
narginchk(3, 3);
result = yieldcut_mex('cut_yield', design, q, c);
end
