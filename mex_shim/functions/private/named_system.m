function sys = named_system(model)
%NAMED_SYSTEM  The ss object of a result of FIT_SYSTEM or IDENTIFY, with the delays as states.
if any(model.delay)
  sys = to_model(call_method('matrices', model), model.dt);
else
  sys = to_model(model, model.dt);
end
if ~isempty(model.input_names)
  sys = set(sys, 'InputName', model.input_names(:));
end
sys = set(sys, 'OutputName', model.output_names(:));
end
