function model = to_model(model, dt)
%TO_MODEL  A struct of A, B, C and D as an ss object with the sample time DT. Other values stay.
if ~isstruct(model)
  return
end
if ~exist('ss', 'file') && exist('OCTAVE_VERSION', 'builtin') && ~isempty(pkg('list', 'control'))
  pkg('load', 'control');
end
if ~exist('ss', 'file')
  error('slra:control', ['an ss object needs the control package (on Debian or Ubuntu: ' ...
    'sudo apt-get install octave-control). With opt.ss = 0 ident returns a kernel, and needs none']);
end
model = ss(model.A, model.B, model.C, model.D, dt);
end
