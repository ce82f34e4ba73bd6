function [sysh, info, wh, xini] = ident(w, varargin)
%IDENT  Identify a linear time-invariant system from noisy inputs and outputs.
%   [SYSH, INFO, WH, XINI] = IDENT(W, M, ELL, OPT) finds the system with M inputs and
%   lag ELL that has the trajectory WH nearest to W.
%
%   W    T-by-q, T-by-q-by-N, or a cell array of experiments, each with time down its
%        rows and the inputs first. NaN is missing.
%   OPT  The options of SLRA, and:
%          exct  the indices of exact variables, or a cell array of them by experiment
%          wini  0, or ELL exact samples that precede each experiment; or a cell array
%          v     weights by variable, by variable and experiment, or shaped as W
%          sys0  the start: a discrete-time model, or a kernel
%          ss    0 returns the kernel as SYSH
%          n     a lower order for SYSH alone, by a reduction that keeps the static gain
%
%   SYSH is an ss object with sample time 1; Octave's control package is loaded if need
%   be. INFO is that of SLRA, with the squared misfit M. XINI has the initial state of
%   each experiment.
%
%   Example:
%     u = randn(100, 1);
%     y = filter([0 1], [1 -0.8], u) + 0.05 * randn(100, 1);
%     [sysh, info] = ident([u y], 1, 1);
%
%   See also MISFIT, SLRA.
varargin = cellfun(@to_matrices, varargin, 'UniformOutput', false);
[sysh, info, wh, xini] = engine('ident', [{w}, varargin]);
sysh = to_model(sysh, 1);
if iscell(w), wh = reshape(wh, size(w)); end
end
