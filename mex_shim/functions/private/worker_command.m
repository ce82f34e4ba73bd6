function [command, python] = worker_command()
%WORKER_COMMAND  The words of the command that starts a worker on pipes, and the Python that it runs.
%   That is SLRA_PYTHON, or else the one that installed these files, or else one on the PATH.
%   compat/bridge/client/process.c explains the program and the environment.
PROGRAM = ['import os, sys; os.closerange(3, 65536); ' ...
  'split = lambda path: [*filter(None, path.split(os.pathsep))]; ' ...
  'sys.path = split(sys.argv[1]) + sys.path + split(os.getenv(''PYTHONPATH'', '''')); ' ...
  'from slra_cy.compat.bridge.worker import main; main(pipes=True)'];
settings = {getenv('SLRA_PYTHON'), '', ''};
if isempty(settings{1})
  settings = installed();
end
if isempty(settings{1})
  settings{1} = search();
end
[python, library_path, python_path] = settings{1:3};
% Windows can lose an empty word.
command = {python, '-E', '-P', '-c', PROGRAM, [python_path, pathsep()]};
if ~ispc()
  script = 'unset LD_LIBRARY_PATH LD_PRELOAD; [ "$1" = - ] || export LD_LIBRARY_PATH="${1#-}"; shift; exec "$@"';
  command = [{'/bin/sh', '-c', script, 'slra-cy', ['-', library_path]}, command];
end
end

function settings = installed()
% The lines that compat/bridge/build.py wrote.
settings = {'', '', ''};
file = fopen(fullfile(fileparts(mfilename('fullpath')), 'worker.txt'), 'r');
if file >= 0
  bytes = fread(file, Inf, 'uint8=>uint8')';
  fclose(file);
  settings = strsplit(native2unicode(bytes, 'UTF-8'), char(10), 'CollapseDelimiters', false);
end
end

function python = search()
if ispc()
  [before, after] = deal('', ' 2>NUL');
else
  [before, after] = deal('unset LD_LIBRARY_PATH LD_PRELOAD; ', ' 2>/dev/null');
end
[status, python] = system([before, 'slra-cy doctor --python', after]);
if status == 0
  python = strtrim(python);
  return
end
for name = {'python3', 'python', 'py'}
  python = name{1};
  [status, ~] = system([before, python, ' -E -P -c "import slra_cy.compat.bridge.channels"', after]);
  if status == 0
    return
  end
end
error('slra:worker', ['no Python on the PATH has the engine: run `pip install .` in a clone of slra-cy, ' ...
  'or set SLRA_PYTHON to a Python that has it']);
end
