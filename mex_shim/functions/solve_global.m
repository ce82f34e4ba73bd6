function [ph, info] = solve_global(varargin)
%SOLVE_GLOBAL  The global minimum of a small problem of SLRA, with a lower bound.
%   [PH, INFO] = SOLVE_GLOBAL(P, S, R, OPT) takes P, S and R as SLRA does. OPT, a struct
%   or name/value pairs, may have method, tolerance (the relative gap), time_limit,
%   max_boxes and stationary_points.
%
%   INFO has Rh, fmin, lower_bound, converged, message, iter (boxes) and time; on request
%   also stationary_R, stationary_f and stationary_kind.
%
%   Example:
%     [ph, info] = solve_global([1 3 2 5 4 7]', struct('m', 2), 1);
%
%   See also SLRA.
[ph, info] = engine('solve_global', varargin);
end
