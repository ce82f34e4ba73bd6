function [sys, model] = slra_load(file)
%SLRA_LOAD  A model that the command line or Python has saved.
%   [SYS, MODEL] = SLRA_LOAD(FILE) gives what FIT_SYSTEM gives, from the MAT or NPZ file of
%   "slra-cy system --output FILE", of "slra-cy ident", or of Python's Model.save.
%   With no output, it prints the model's summary.
%
%   Example:
%     if exist('heater.mat', 'file')
%       [sys, model] = slra_load('heater.mat');
%       temperature = slra_simulate(model, 80 * ones(400, 1));
%     end
%
%   See also FIT_SYSTEM, SLRA_SIMULATE.
if nargin < 1 || ~(ischar(file) || isstring(file))
  error('slra:input', 'slra_load: file: must be the name of a file');
end
file = char(file);
[handle, cause] = fopen(file, 'r');
if handle < 0
  error('slra:input', 'slra_load: file: %s cannot be read: %s', file, cause);
end
content = fread(handle);
fclose(handle);
model = rmfield(engine('answers.slra_load', {content, file}, 'slra_load'), 'data');
if nargout
  sys = named_system(model);
else
  disp(model.summary);
end
end
