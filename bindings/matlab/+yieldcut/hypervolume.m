function result = hypervolume(nominal, tolerance, q, c)
%HYPERVOLUME The volume of the tolerance box where dot(Q, x) - C < 0.
%   RESULT = yieldcut.hypervolume(NOMINAL, TOLERANCE, Q, C) has the volume as value, its gradients d_nominal and
%   d_tolerance, and a status.
narginchk(4, 4);
result = yieldcut_mex('hypervolume', nominal, tolerance, q, c);
end
