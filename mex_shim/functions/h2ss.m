function [sys, hh] = h2ss(varargin)
%H2SS  A state-space model from an impulse response, by Kung's method.
%   [SYS, HH] = H2SS(H, N, TOL, I, J) takes H as p-by-m-by-T, or T-by-p for one input. The
%   order N is by default the number of singular values above TOL (1e-12) of the Hankel
%   matrix of I-by-J blocks. SYS is an ss object, and HH its impulse response, T-by-p-by-m.
%
%   Example:
%     sys = h2ss(0.8 .^ (0:19)', 1);
%
%   See also IDENT, BLKHANK.
[sys, hh] = engine('h2ss', varargin);
sys = to_model(sys, -1);
end
