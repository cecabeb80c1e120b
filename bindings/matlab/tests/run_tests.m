function run_tests(varargin)
%RUN_TESTS Runs the test files named, or all. Each gives its local functions, and those named test_ are its tests.
files = varargin;
if isempty(files)
    listing = dir(fullfile(fileparts(mfilename('fullpath')), 'test_*.m'));
    files = strrep({listing.name}, '.m', '');
end
[passed, failed] = deal(0);
for file = files
    tests = feval(file{1});
    for test = tests(strncmp(cellfun(@func2str, tests, 'UniformOutput', false), 'test_', 5))'
        try
            feval(test{1});
            assert(yieldcut_mex('handles') == 0, 'a handle was left alive');
            passed = passed + 1;
        catch failure
            failed = failed + 1;
            fprintf('FAILED %s/%s: %s\n', file{1}, func2str(test{1}), failure.message);
            for frame = failure.stack(:)'
                fprintf('    %s, line %d\n', frame.name, frame.line);
            end
        end
    end
end
fprintf('%d passed, %d failed\n', passed, failed);
assert(passed > 0 && failed == 0, 'the tests failed');
end
