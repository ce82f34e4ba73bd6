function [result, has_ended] = channel(action, process, data)
%CHANNEL  A child process with pipes to and from it, in Octave.
%   PROCESS = CHANNEL('start', WORDS) runs a command.
%   CHANNEL('write', PROCESS, WORDS) sends a column of uint64. The next read tells if that failed.
%   [BYTES, HAS_ENDED] = CHANNEL('read', PROCESS, COUNT) takes up to COUNT bytes, and does not wait.
%   CHANNEL('is_ours', PROCESS) is false in a fork, or once the user has closed the pipes.
%   STATUS = CHANNEL('stop', PROCESS) ends it, and gives its exit status, or minus a signal, or NaN.
%   CHANNEL('sleep', SECONDS) waits.

% A sleep must work under `pause off`. Octave drops a Ctrl-C that meets unwind_protect or onCleanup, so the
% setting is restored by the next call, and there always is one.
persistent was_off
if was_off
  builtin('pause', 'off');
  was_off = false;
end
switch action
  case 'read'
    % An empty pipe sets errno, and a closed one does not.
    fclear(process.from);
    errno(0);
    result = fread(process.from, min(data, 2^16), 'uint8=>uint8');
    has_ended = isempty(result) && errno() == 0;
    result = result(:);
  case 'write'
    fwrite(process.to, data, 'uint64');
    fflush(process.to);
  case 'is_ours'
    result = process.owner == getpid() && all(still_open(process));
  case 'sleep'
    was_off = strcmp(builtin('pause', 'on'), 'off');
    builtin('pause', process);
  case 'start'
    [to, from, pid] = popen2(process{1}, process(2:end));
    result = struct('to', to, 'from', from, 'pid', pid, 'owner', getpid(), 'names', {{fopen(to), fopen(from)}});
  case 'stop'
    files = [process.to, process.from];
    arrayfun(@fclose, files(still_open(process)));
    result = NaN;
    if process.owner == getpid()
      result = reap(process.pid);
    end
end
end

function flags = still_open(process)
% After fclose('all'), the same numbers may stand for the user's own files.
flags = strcmp({fopen(process.to), fopen(process.from)}, process.names);
end

function result = reap(pid)
% A worker leaves when its input closes. Octave on Windows can neither wait for a process nor signal it.
result = NaN;
if ispc()
  [~, ~] = system(sprintf('taskkill /F /T /PID %d /FI "IMAGENAME eq py*" 2>NUL', pid));
  return
end
started = tic();
[ended, status] = waitpid(pid, WNOHANG());
while ended == 0
  if toc(started) > 0.2
    kill(pid, SIG().KILL);
  end
  channel('sleep', 0.001);
  [ended, status] = waitpid(pid, WNOHANG());
end
if ended == pid && WIFSIGNALED(status)
  result = -WTERMSIG(status);
elseif ended == pid
  result = WEXITSTATUS(status);
end
end
