function without_graphics(folder)
%WITHOUT_GRAPHICS  Fill FOLDER with a function that draws nothing for each of Octave's that draws.
%   Each answers with a handle, or with the limits of unit axes. Those that also compute are left alone.
computing = {'contourc', 'cylinder', 'diffuse', 'ellipsoid', 'hist', 'isocaps', 'isocolors', 'isonormals', ...
  'isosurface', 'meshgrid', 'ndgrid', 'peaks', 'reducepatch', 'reducevolume', 'rose', 'smooth3', 'sombrero', ...
  'specular', 'sphere', 'stream2', 'stream3', 'surfnorm'};
answers = struct('axis', '[0 1 0 1]', 'get', '[0 1 0 1]', 'xlim', '[0 1]', 'ylim', '[0 1]', 'zlim', '[0 1]', ...
  'caxis', '[0 1]', 'colormap', 'gray(64)', 'ishold', 'false', 'findobj', '[]', 'findall', '[]');
[~, names] = cellfun(@fileparts, glob(fullfile(fileparts(fileparts(which('plot'))), '*', '[a-z]*.m')), ...
  'UniformOutput', false);
names = [names; {'set'; 'get'; 'drawnow'; 'waitfor'; 'waitbar'; 'image'; 'imagesc'; 'imshow'; 'colormap'}];
mkdir(folder);
for name = setdiff(names, computing)'
  answer = '1';
  if isfield(answers, name{1}), answer = answers.(name{1}); end
  file = fopen(fullfile(folder, [name{1} '.m']), 'w');
  fprintf(file, 'function varargout = %s(varargin)\nvarargout = repmat({%s}, 1, nargout);\nend\n', name{1}, answer);
  fclose(file);
end
addpath(folder);
end
