function [weights, vectors, cost] = decompose_symmetric(varargin)
%DECOMPOSE_SYMMETRIC  A symmetric tensor as a sum of outer powers.
%   [WEIGHTS, VECTORS, COST] = DECOMPOSE_SYMMETRIC(TENSOR, RANK, SEED, REAL) finds RANK terms,
%   each a weight times an outer power of a column of VECTORS. COST is the squared
%   distance of their sum from TENSOR. Where many sums fit, SEED (0) selects one.
%   A real tensor may get complex conjugate terms, unless REAL is true.
%
%   TENSOR is a real or complex array, or a homogeneous polynomial: a struct with
%   exponents, a row for each monomial, and coefficients.
%
%   Example:
%     cubic = struct('exponents', [3 0; 0 3], 'coefficients', [2 1]);
%     [weights, vectors] = decompose_symmetric(cubic, 2);
%
%   See also REG_SLRA.
[weights, vectors, cost] = engine('decompose_symmetric', varargin);
end
