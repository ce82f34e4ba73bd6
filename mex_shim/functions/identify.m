function [sys, model] = identify(varargin)
%IDENTIFY  The linear system that has a trajectory nearest to noisy inputs and outputs.
%   [SYS, MODEL] = IDENTIFY(W, INPUTS, LAG, NAME, VALUE, ...) solves the problem of IDENT with
%   a search for the lowest minimum. W has time down its rows and the inputs first, or is a
%   cell array of experiments. NaN is missing. For a plant to simulate, use FIT_SYSTEM.
%
%     'order'    a lower order than LAG times the outputs
%     'exact'    the columns without noise, counted from 1, or 'inputs'
%     'initial'  0 for a system at rest, or the LAG exact samples before the data
%     'weights'  inverse noise variances: one a variable, or shaped as W
%     'poles'    poles that the model must have
%     'start'    a discrete-time model, or a kernel
%     'dt', 'input_names', 'output_names', 'effort'   as for FIT_SYSTEM; also 'starts'
%
%   SYS is an ss object. MODEL is as from FIT_SYSTEM, with the smoothed data as its trajectory.
%
%   Example:
%     u = randn(100, 1);
%     y = filter([0 1], [1 -0.8], u) + 0.05 * randn(100, 1);
%     [sys, model] = identify([u y], 1, 1, 'exact', 'inputs');
%
%   See also FIT_SYSTEM, IDENT, SLRA_SIMULATE.
model = engine('answers.identify', cellfun(@to_matrices, varargin, 'UniformOutput', false));
if nargout
  sys = named_system(model);
else
  disp(model.summary);
end
end
