function record_failure(message)
%RECORD_FAILURE  Save the error that stopped the script.
file = fopen(fullfile(getenv('SLRA_RECORDS'), 'failure.txt'), 'w');
fprintf(file, '%s', message);
fclose(file);
end
