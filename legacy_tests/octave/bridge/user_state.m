% Whatever a script does to the host's files and pauses, calls go on, and leave them as they were.
probe('pid');
fclose('all');
names = arrayfun(@(~) tempname(), 1:3, 'UniformOutput', false);
files = cellfun(@(name) fopen(name, 'w+'), names);  % These take the numbers that were just freed.
assert(probe('echo', 1), 1);
for i = 1:3
  fputs(files(i), 'mine');
  assert(fclose(files(i)), 0);
  assert(fileread(names{i}), 'mine');
  delete(names{i});
end

pause('off');
probe('work', tempname(), false, 0);
assert(pause('query'), 'off');
