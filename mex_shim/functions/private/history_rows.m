function info = history_rows(info)
%HISTORY_ROWS  Make rows of the fields of INFO that have an entry for each iteration.
for field = {'F', 'inner_iterations'}
  if isfield(info, field{1})
    info.(field{1}) = reshape(info.(field{1}), 1, []);
  end
end
end
