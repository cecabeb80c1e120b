function yieldcut_build(varargin)
%YIELDCUT_BUILD Builds the MEX gateway, and puts the yieldcut package on the path.
%   yieldcut_build() links the static library of the checkout that holds this file, after running make there.
%   Outside a checkout it links the installed library that pkg-config knows, or the one under /usr/local.
%
%   yieldcut_build('prefix', FOLDER) links the library installed under FOLDER.
%
%   yieldcut_build('destination', FOLDER) puts the package and the gateway in FOLDER, not beside this file.
%
%   A later session needs only addpath of that folder.
here = fileparts(mfilename('fullpath'));
addpath(here);
given = yieldcut.internal.options(varargin, {'prefix', [], 'destination', here});
if exist('yieldcut_mex', 'file') && mislocked('yieldcut_mex')
    error('yieldcut:build', 'the gateway is in use; clear every yieldcut.Study first');
end
[header, library] = find_library(fileparts(fileparts(here)), given.prefix);
gateway = ['yieldcut_mex.' mexext];

% Octave hands file names to a shell as they are, so the compiler sees only copies with plain names.
work = tempname;
mkdir(work);
cleanup = onCleanup(@() remove(work));
copy(fullfile(here, 'src', '*'), work);
copy(header, work);
copy(library, work);
sources = dir(fullfile(work, '*.c'));
inputs = [fullfile(work, {sources.name, 'libyieldcut.a'}), {'-lpthread', '-ldl', '-lm'}];
if exist('OCTAVE_VERSION', 'builtin')
    mex('-Wl,--exclude-libs,ALL', '-o', fullfile(work, gateway), inputs{:});
else
    mex('CFLAGS=$CFLAGS -std=c99', '-outdir', work, '-output', 'yieldcut_mex', inputs{:});
end
if ~exist(fullfile(work, gateway), 'file')
    error('yieldcut:build', 'the gateway did not compile');
end

destination = absolute(given.destination);
if ~strcmp(destination, absolute(here))
    copy(fullfile(here, '+yieldcut', '*'), absolute(fullfile(destination, '+yieldcut')));
    rmpath(here);
end
clear('yieldcut_mex');
% Writing over a gateway in place would crash any other session that has it loaded.
if exist(fullfile(destination, gateway), 'file')
    delete(fullfile(destination, gateway));
end
copy(fullfile(work, gateway), destination);
addpath(destination);
rehash();
fprintf('yieldcut %s is in %s\n', yieldcut_mex('version'), destination);
end

function [header, library] = find_library(root, prefix)
if ~isempty(prefix)
    [include, folders] = deal(fullfile(prefix, 'include'), fullfile(prefix, {'lib', 'lib64'}));
elseif exist(fullfile(root, 'Cargo.toml'), 'file') && exist(fullfile(root, 'include', 'yieldcut.h'), 'file')
    if system(['make -s -C ''' strrep(root, '''', '''\''''') ''' library']) ~= 0
        error('yieldcut:build', 'make failed in %s; it needs Rust''s cargo on the PATH', root);
    end
    [include, folders] = deal(fullfile(root, 'include'), {fullfile(root, 'build', 'lib')});
else
    [include, folders] = deal(installed('includedir', '/usr/local/include'), {installed('libdir', '/usr/local/lib')});
end
header = fullfile(include, 'yieldcut.h');
libraries = fullfile(folders, 'libyieldcut.a');
found = find(cellfun(@(file) exist(file, 'file'), libraries), 1);
if isempty(found) || ~exist(header, 'file')
    error('yieldcut:build', 'the build needs %s and %s; give the ''prefix'' of make install', header, libraries{1});
end
library = libraries{found};
end

function folder = installed(variable, usual)
[failed, folder] = system(['pkg-config --variable=' variable ' yieldcut 2>/dev/null']);
folder = strtrim(folder);
if failed || isempty(folder)
    folder = usual;
end
end

function folder = absolute(folder)
if ~exist(fullfile(folder, '.'), 'dir')
    mkdir(folder);
end
listing = dir(folder);
folder = listing(1).folder;
end

function copy(from, to)
[copied, message] = copyfile(from, to);
if ~copied
    error('yieldcut:build', 'cannot copy %s to %s: %s', from, to, message);
end
end

function remove(folder)
delete(fullfile(folder, '*'));
rmdir(folder);
end
