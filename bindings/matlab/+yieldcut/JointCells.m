function joint = JointCells(varargin)
%JOINTCELLS A joint table for some parameters, to give to yieldcut.Design as 'joint_cells'.
%   JOINT = yieldcut.JointCells(PARAMETERS, EDGES, WEIGHTS). EDGES{j} are the edges of mu for PARAMETERS(j), whose
%   cells run along dimension j of WEIGHTS.
joint = yieldcut.internal.distribution('JointCells', varargin, {'parameters', [], 'edges', [], 'weights', []}, 3);
end
