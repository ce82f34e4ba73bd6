function [result, has_ended] = channel(action, process, data)
%CHANNEL  A child process with pipes to and from it, through Java 8 or later, since MATLAB has no popen2.
%   It has the calls of Octave's channel.m, and itself runs in an Octave that has Java.
PIECE = 2^16;  % bytes at a time, since Java's heap is small
switch action
  case 'read'
    result = zeros(0, 1, 'uint8');
    has_ended = ~process.child.isAlive();  % asked first, so that its last words are not missed
    try
      count = min([data, PIECE, process.from.available()]);
    catch
      count = 0;
    end
    if count > 0
      buffer = javaMethod('allocate', 'java.nio.ByteBuffer', count);
      count = process.reader.read(buffer);
      result = typecast(buffer.array(), 'uint8');
      result = reshape(result(1:count), [], 1);
      has_ended = false;
    end
  case 'write'
    try
      for first = 1:PIECE / 8:numel(data)
        bytes = typecast(data(first:min(first + PIECE / 8 - 1, end)), 'int8');
        process.to.write(bytes, 0, numel(bytes));
      end
      process.to.flush();
    catch
      process.child.destroy();
    end
  case 'is_ours'
    result = true;
  case 'sleep'
    javaMethod('sleep', 'java.lang.Thread', int64(1000 * process));
  case 'start'
    result = start(process);
  case 'stop'
    result = stop(process);
end
end

function process = start(command)
if ~usejava('jvm')
  error('slra:worker', ['without a compiled gateway, slra-cy needs Java: start MATLAB without -nojvm, ' ...
    'or run `slra-cy install matlab` where `mex` works']);
end
words = javaObject('java.util.ArrayList');
for i = 1:numel(command)
  words.add(javaObject('java.lang.String', command{i}));
end
builder = javaObject('java.lang.ProcessBuilder', words);
% Only standard error is to be the host's own.
pipe = builder.redirectInput();
builder.inheritIO();
builder.redirectInput(pipe);
builder.redirectOutput(pipe);
process.child = builder.start();
process.to = process.child.getOutputStream();
process.from = process.child.getInputStream();
process.reader = javaMethod('newChannel', 'java.nio.channels.Channels', process.from);
end

function status = stop(process)
% A worker leaves when its input closes. Java gives 128 plus the number of a signal.
try
  process.to.close();
catch
end
started = tic();
while process.child.isAlive() && toc(started) < 0.2
  channel('sleep', 0.001);
end
process.child.destroyForcibly();
status = double(process.child.waitFor());
if ~ispc() && status > 128
  status = 128 - status;
end
end
