function number = version()
%VERSION The version of the library, as 'major.minor.patch'.
%   NUMBER = yieldcut.version()
number = yieldcut_mex('version');
end
