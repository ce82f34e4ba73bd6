function [ph, info] = reg_slra(varargin)
%REG_SLRA  Structured low-rank approximation by a penalized factorization P * L.
%   [PH, INFO] = REG_SLRA(P, S, R, OPT) takes the arguments of SLRA, and suits a rank
%   far below the number of rows. OPT may have the weights w, the starting factor P_init,
%   the penalty's range lambda_init (1) to lambda_max (1e14), and max_inner_iter (20).
%
%   INFO has P, L, lambda, outer_iterations, inner_iterations, the cost fmin, the kernel
%   Rh, and error_constraints, the relative squared distance of P * L from the structure.
%
%   Example:
%     p = sin((1:30)') + 0.1 * randn(30, 1);
%     [ph, info] = reg_slra(p, struct('tts', hankel(1:8, 8:30)), 2);
%
%   See also SLRA.
[ph, info] = engine('rows.reg_slra', varargin);
end
