function [ax, restore] = axes_for(ax)
%AXES_FOR The axes to draw on, new ones for [], held until RESTORE is cleared.
if isempty(ax)
    ax = axes('Parent', figure());
elseif ~isscalar(ax) || ~isgraphics(ax, 'axes')
    error('yieldcut:type', 'ax must be one axes, not %s', class(ax));
end
before = get(ax, 'NextPlot');
set(ax, 'NextPlot', 'add', 'Box', 'on');
restore = onCleanup(@() set(ax, 'NextPlot', before));
end
