function tts = s2s(varargin)
%S2S  The position in P of each entry of a mosaic Hankel matrix.
%   TTS = S2S(S, NP), for the structure S of SLRA and a P of NP elements, is the
%   table with which P(TTS) is the matrix, before S.phi is applied.
%
%   Example:
%     tts = s2s(struct('m', 3), 8);
%
%   See also SLRA, SLRA_EXT.
tts = engine('s2s', varargin);
end
