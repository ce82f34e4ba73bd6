function model = to_matrices(model)
%TO_MATRICES  A model of the control package as a struct of A, B, C and D. Other values stay.
if isa(model, 'lti')
  [A, B, C, D, dt] = ssdata(model);
  if dt == 0 && ~isempty(A)
    error('slra:input', 'the model must be in discrete time; convert it with c2d');
  end
  model = struct('A', A, 'B', B, 'C', C, 'D', D);
end
end
