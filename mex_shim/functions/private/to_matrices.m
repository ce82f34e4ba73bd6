function value = to_matrices(value)
%TO_MATRICES  A model of the control package as a struct of A, B, C, D and the sample time dt.
%   The same is done to the field sys0 of a struct of options. Other values stay.
if isa(value, 'lti')
  [A, B, C, D, dt] = ssdata(value);
  value = struct('A', A, 'B', B, 'C', C, 'D', D, 'dt', dt);
elseif isfield(value, 'sys0') && isscalar(value)
  value.sys0 = to_matrices(value.sys0);
end
end
