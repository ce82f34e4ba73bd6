function [ph, info] = slra_ext(varargin)
%SLRA_EXT  Low-rank approximation with any affine structure and weights.
%   [PH, INFO] = SLRA_EXT(TTS, P, R, W, RINI, PHI, PSI, OPT, TH2R, C, S0) finds the PH
%   nearest to P for which PHI * (S0 + PH(TTS)) has rank at most R. An index 0 in TTS
%   adds nothing. The arguments after R may be empty or left out.
%
%   W     Weights, as a vector or a matrix. Inf fixes an element; NaN in P is missing.
%   RINI  The starting kernel.
%   PSI   The kernel is Rh(:)' = TH * PSI + OPT.R0(:)', for a row TH of unknowns.
%   OPT   maxiter, disp, R0; method 'reg' turns the constraint into a penalty of weight g.
%   TH2R  A function from TH to the kernel, in place of PSI.
%   C     A function of TH that must be zero, in place of Rh * Rh' - I.
%
%   INFO has the kernel Rh, the cost fmin, iter, time, and for each iteration a column
%   of Th and the cost in F.
%
%   Example:
%     p = sin((1:20)') + 0.1 * randn(20, 1);
%     [ph, info] = slra_ext(hankel(1:3, 3:20), p, 2);
%
%   See also SLRA, MSLRA_EXT, S2S.
for i = 9:min(nargin, 10)
  if isa(varargin{i}, 'function_handle')
    given = varargin{i};
    varargin{i} = @(th) given(reshape(th, 1, []));
  end
end
[ph, info] = engine('rows.slra_ext', varargin);
end
