function raises(identifier, text, action)
%RAISES Asserts that an action raises an error with this identifier and with this text in its message.
try
    action();
catch failure
    assert(strcmp(failure.identifier, identifier) && ~isempty(strfind(failure.message, text)), ...
        'expected %s with "%s", but got %s: %s', identifier, text, failure.identifier, failure.message);
    return
end
error('expected %s with "%s", but there was no error', identifier, text);
end
