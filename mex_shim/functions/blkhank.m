function H = blkhank(varargin)
%BLKHANK  The block Hankel matrix of a series.
%   H = BLKHANK(W, I, J) has I block rows and J block columns; by default as many
%   as the samples allow. W is T-by-q or q-by-T, with time along its longer side,
%   or q-by-N-by-T for samples that are matrices.
%
%   Example:
%     H = blkhank(randn(20, 2), 3);
%
%   See also LRA.
H = engine('blkhank', varargin);
end
