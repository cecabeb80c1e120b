function made = distribution(kind, list, defaults, required)
%DISTRIBUTION The struct of a distribution whose first REQUIRED fields have no default.
names = defaults(1:2:end);
made = yieldcut.internal.options(list, defaults, numel(names));
for name = names(1:required)
    if isempty(made.(name{1}))
        error('yieldcut:size', '%s needs %s', kind, name{1});
    end
end
made.kind = kind;
end
