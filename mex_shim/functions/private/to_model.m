function model = to_model(model)
%TO_MODEL  A struct of A, B, C and D as an ss object with sample time 1. Other values stay.
if ~isstruct(model)
  return
end
if ~exist('ss', 'file') && exist('OCTAVE_VERSION', 'builtin') && ~isempty(pkg('list', 'control'))
  pkg('load', 'control');
end
if ~exist('ss', 'file')
  error('slra:control', ['ident: an ss object needs the control package (on Debian or Ubuntu: ' ...
    'sudo apt-get install octave-control). With opt.ss = 0 the model is a kernel, and needs none']);
end
model = ss(model.A, model.B, model.C, model.D, 1);
end
