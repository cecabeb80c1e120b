function ax = plot_history(result, varargin)
%PLOT_HISTORY Yield against simulations, and the final estimate with its interval.
%   AX = yieldcut.plot_history(RESULT, 'ax', AX) draws a task's result on AX, or in a new figure.
narginchk(1, Inf);
given = yieldcut.internal.options(varargin, {'ax', []});
yieldcut.internal.fields('result', result, {'history'});
estimate = result;
if isfield(result, 'estimate')
    estimate = result.estimate;
end
color = yieldcut.internal.colors();
[ax, restore] = yieldcut.internal.axes_for(given.ax); %#ok<ASGLU>
counts = [result.history.simulations];
drawn = plot(ax, counts, 100 * [result.history.value], '.-', 'Color', color.line, 'MarkerSize', 10);
labels = repmat({'as the method saw it'}, 1, numel(drawn));
if ~isempty(estimate)
    last = max([counts, size(result.simulated.points, 1) * isempty(counts)]);
    plot(ax, [last last], 100 * [estimate.low estimate.high], '-+', 'Color', color.fail, 'LineWidth', 1.5);
    drawn = [drawn, plot(ax, last, 100 * estimate.value, 'o', 'Color', color.fail, 'MarkerFaceColor', color.fail)];
    labels{end + 1} = 'simulator, 95% interval';
    xlim(ax, [0, 1.05 * max(last, 1)]);
end
xlabel(ax, 'simulations');
ylabel(ax, 'yield (%)');
legend(ax, drawn, labels, 'Location', 'southeast');
end
