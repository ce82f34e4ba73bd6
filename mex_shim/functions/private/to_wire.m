function [words, handles] = to_wire(value)
%TO_WIRE  A value in the format of compat/bridge/wire.pyx, as a column of uint64, and the functions in it.
%   The head of a value is its tag plus 2^32 times its rank: MATLAB and Octave run little-endian.
[words, handles] = encode(value, {}, 0);
if numel(words) > 2^29
  error('slra:wire', 'the message is over the limit of 4 GiB');
end
end

function [words, handles] = encode(value, handles, depth)
ONE = 2^32;  % dimension
if depth > 32
  error('slra:wire', 'values are nested more than 32 deep');
elseif isnumeric(value) || islogical(value)
  if issparse(value)
    [rows, columns, entries] = find(value);
    words = [uint64([9 + 2 * ONE; size(value)']); array(rows); array(columns); array(entries)];
  else
    words = array(value);
  end
elseif ischar(value) && isempty(value)  % as absent as [] is
  words = array([]);
elseif ischar(value)
  words = text(4, value);
elseif isstruct(value) && isscalar(value)
  names = fieldnames(value);
  parts = cell(2, numel(names));
  for i = 1:numel(names)
    parts{1, i} = text(4, names{i});
    [parts{2, i}, handles] = encode(value.(names{i}), handles, depth + 1);
  end
  words = vertcat(uint64([6 + ONE; numel(names)]), parts{:});
elseif iscell(value) || isstruct(value)
  if isstruct(value)
    value = num2cell(value);
  end
  parts = cell(1, numel(value));
  for i = 1:numel(value)
    [parts{i}, handles] = encode(value{i}, handles, depth + 1);
  end
  words = vertcat(uint64([5 + ONE; numel(value)]), parts{:});
elseif isa(value, 'function_handle')
  handles{end + 1} = value;
  words = uint64([7 + ONE; numel(handles)]);
elseif isa(value, 'string')
  words = encode(char(value), handles, depth);
else
  words = text(8, class(value));
end
end

function words = array(value)
tag = 1 + ~isreal(value) + 2 * islogical(value);
if isscalar(value)
  head = tag;
elseif ndims(value) > 32
  error('slra:wire', 'an array has more than 32 dimensions');
else
  head = [tag + 2^32 * ndims(value); size(value)'];
end
numbers = double(value(:));
if tag == 2
  numbers = reshape([real(numbers), imag(numbers)]', [], 1);
end
words = typecast(numbers, 'uint64');
words = [uint64(head); words(:)];
end

function words = text(tag, letters)
% Octave's letters are the bytes of UTF-8 already. The text ends at a zero, as in C.
bytes = reshape(letters, 1, []);
if any(double(bytes) > 127)
  try
    bytes = unicode2native(bytes, 'UTF-8');
  catch
  end
end
bytes = uint8(bytes);
count = find([bytes, 0] == 0, 1) - 1;
bytes = [bytes(1:count), zeros(1, 8 - mod(count, 8), 'uint8')];
words = [uint64([tag + 2^32; count]); typecast(bytes, 'uint64')'];
end
