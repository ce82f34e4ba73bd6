function x = odd(x)
%ODD  An array of an odd class as it is for slra-cy, and as full doubles for the original.
%   The original reads any array's bytes as doubles, and so solves another problem, crashes or hangs.
if ~exist('slra_helper', 'file')
  x = full(double(x));
end
end
