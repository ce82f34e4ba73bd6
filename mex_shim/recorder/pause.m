function varargout = pause(varargin)
%PAUSE  Go straight on: nobody is there to press a key.
varargout = repmat({'off'}, 1, nargout);
end
