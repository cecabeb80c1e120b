function design = cascade(stages)
%CASCADE The design whose parameters are the outputs of several stages. With a slope of 1, f is their sum.
%   DESIGN = yieldcut.cascade(STAGES) takes a cell array of yieldcut.Curve.
%
%   See also yieldcut.porter_cdf, yieldcut.probable_worst_case.
narginchk(1, 1);
if ~(iscell(stages) || isstruct(stages)) || isempty(stages)
    error('yieldcut:type', 'stages must be a cell array of one or more yieldcut.Curve');
end
design = yieldcut.Design(zeros(1, numel(stages)), 1, 'distribution', stages);
end
