function at = choice(name, word, words)
%CHOICE The place of a word among WORDS, in any case.
if ~ischar(word) || size(word, 1) > 1
    error('yieldcut:type', '%s must be one row of text, not %s', name, class(word));
end
at = find(strcmpi(word, words), 1);
if isempty(at)
    error('yieldcut:option', '%s is ''%s''; it must be one of ''%s''', name, word, strjoin(words, ''', '''));
end
end
