function pause()
%PAUSE  In place of waiting for a key, save the script's variables as the next stage.
%   It stands in a class folder, as oct2py's own does, so as to come before that one.
evalin('caller', sprintf('save -binary stage%d.bin', numel(glob('stage*.bin')) + 1));
end
