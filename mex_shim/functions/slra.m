function varargout = slra(varargin)
%SLRA  Structured low-rank approximation.
%   [PH, INFO] = SLRA(P, S, R, OPT) finds the vector PH nearest to P, in a weighted
%   sum of squares, whose structured matrix S(PH) has rank at most R.
%
%   P   The data, real or complex, read column by column. NaN is missing.
%   S   The structure, a struct:
%         m, n     heights and widths of the Hankel blocks (no n: one block column)
%         phi      a matrix that multiplies the mosaic from the left
%         w        weights for each block row, block or element, or a full matrix;
%                  Inf fixes an element, and 0 marks it as missing
%         tts, S0  in place of m and n, the matrix S0 + P(tts)
%   R   The rank; by default one less than the number of rows.
%   OPT Options, as a struct or as name/value pairs:
%         method   'l' Levenberg-Marquardt (default), 'p' the same by pseudoinverse,
%                  'q' quasi-Newton, 'n' Nelder-Mead, or 'auto' for the engine's best,
%                  which often reaches a lower cost
%         solver   'c' banded (default), 'm' general, 'r' factorization
%         disp     'off' (default), 'final', 'notify' or 'iter'
%         Rini     the starting kernel
%         psi      a constraint on the kernel: Rh = Theta * psi
%         maxiter  100
%         epsabs, epsrel, epsgrad   tolerances on the step and gradient: 0, 1e-5, 1e-5
%         tol_m    the weight of a missing element, 1e-6; with 0 it is missing exactly
%
%   INFO has the kernel Rh, with Rh * S(PH) = 0; Vh, the covariance of its free part
%   under noise of unit variance; the cost fmin; iter; time; and for each iteration
%   the kernel in RhK, and the seconds, cost and gradient norm in iterinfo.
%
%   Example:
%     p = sin((1:60)' / 3) + 0.1 * randn(60, 1);
%     [ph, info] = slra(p, struct('m', 3), 2);
%
%   See also MSLRA, SLRA_MEX_OBJ, SLRA_EXT, IDENT.

% This is engine('rows.slra', varargin). Every statement here adds a twentieth to a small problem's time.
[kind, varargout, ticket, handles] = gateway(1, {'rows.slra', varargin});
if kind ~= 4, varargout = converse('slra', kind, varargout, ticket, handles); end
end
