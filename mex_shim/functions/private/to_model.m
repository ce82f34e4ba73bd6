function model = to_model(model, dt)
%TO_MODEL  A struct of A, B, C and D as an ss object with the sample time DT. Other values stay.
if ~isstruct(model)
  return
end
if ~exist('ss', 'file') && exist('OCTAVE_VERSION', 'builtin') && ~isempty(pkg('list', 'control'))
  pkg('load', 'control');
end
if ~exist('ss', 'file')
  needed = 'the Control System Toolbox';
  if exist('OCTAVE_VERSION', 'builtin')
    needed = 'the control package (pkg install -forge control, or your system''s octave-control)';
  end
  error('slra:control', 'an ss object needs %s. With opt.ss = 0 ident returns a kernel, and needs none', needed);
end
model = ss(model.A, model.B, model.C, model.D, dt);
end
