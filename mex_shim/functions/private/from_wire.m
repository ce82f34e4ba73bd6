function value = from_wire(bytes)
%FROM_WIRE  The value in a column of bytes in the format of compat/bridge/wire.pyx. Others give an error.
words = typecast(bytes, 'uint64');
[value, used] = decode(words, 0);
if used ~= numel(words)
  error('slra:wire', 'the message goes on after its value');
end
end

function [value, used] = decode(words, used)
% The value that follows the first USED words. A vector becomes a column.
head = double(words(used + 1));
tag = mod(head, 2^32);
last = used + 1 + (head - tag) / 2^32;
shape = double(words(used + 2:last));
count = prod(shape);
used = last;
if tag >= 1 && tag <= 3
  used = last + count * (1 + (tag == 2));
  value = typecast(words(last + 1:used), 'double');
  if tag == 2
    value = complex(value(1:2:end), value(2:2:end));
  elseif tag == 3
    value = value ~= 0;
  end
  value = reshape(value, [shape(:)', 1, 1]);
elseif tag == 4
  used = last + floor(count / 8) + 1;
  bytes = typecast(words(last + 1:used)', 'uint8');
  if count == 0
    value = '';
  elseif all(bytes < 128)
    value = char(bytes(1:count));
  else
    value = native2unicode(bytes(1:count), 'UTF-8');
  end
elseif tag == 5
  value = cell(min(count, numel(words)), 1);
  for i = 1:count
    [value{i}, used] = decode(words, used);
  end
elseif tag == 6
  value = struct();
  for i = 1:count
    [name, used] = decode(words, used);
    [member, used] = decode(words, used);
    value.(name) = member;
  end
elseif head == 0
  value = [];
else
  error('slra:wire', 'no value has the tag %d', tag);
end
end
