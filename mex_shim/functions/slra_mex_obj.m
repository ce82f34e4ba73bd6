function varargout = slra_mex_obj(varargin)
%SLRA_MEX_OBJ  Keep a problem in the engine, and evaluate it at many kernels.
%   OBJ = SLRA_MEX_OBJ('new', P, S, R) takes the arguments of SLRA. Then, for a kernel K:
%
%     SLRA_MEX_OBJ('func', OBJ, K)       the cost
%     SLRA_MEX_OBJ('grad', OBJ, K)       its gradient, shaped as K
%     SLRA_MEX_OBJ('mhess', OBJ, K, E)   the Gauss-Newton matrix times the direction E
%     SLRA_MEX_OBJ('getPh', OBJ, K)      the approximation
%     SLRA_MEX_OBJ('getRini', OBJ)       the default start
%     SLRA_MEX_OBJ('getM', OBJ)          the number of rows of the matrix
%     [PH, INFO] = SLRA_MEX_OBJ('optimize', OBJ, OPT)   as SLRA
%     SLRA_MEX_OBJ('delete', OBJ)        frees the problem
%
%   Example:
%     obj = slra_mex_obj('new', randn(30, 1), struct('m', 3), 2);
%     f = slra_mex_obj('func', obj, [1 -2 1]);
%     slra_mex_obj('delete', obj);
%
%   See also SLRA, SLRA_OBJ.
[varargout{1:nargout}] = engine('slra_mex_obj', varargin);
end
