classdef slra_obj < handle
%SLRA_OBJ  A problem of SLRA as an object, which frees itself when it is cleared.
%   OBJ = SLRA_OBJ(P, S, R) has the methods func(K), grad(K), getPh(K), getRini(),
%   getM() and optimizeGsl(OPT), which are the actions of SLRA_MEX_OBJ.
%
%   Example:
%     obj = slra_obj(randn(30, 1), struct('m', 3), 2);
%     f = obj.func(obj.getRini());
%
%   See also SLRA_MEX_OBJ.
  properties (Access = private)
    problem = [];
  end
  methods
    function obj = slra_obj(varargin)
      obj.problem = slra_mex_obj('new', varargin{:});
    end
    function delete(obj)
      problem = obj.problem;
      obj.problem = [];
      try
        if ~isempty(problem), slra_mex_obj('delete', problem); end
      catch
        % The problem went with its worker, so there is nothing to free.
      end
    end
    function [ph, info] = optimizeGsl(obj, varargin)
      [ph, info] = slra_mex_obj('optimize', obj.problem, varargin{:});
    end
    function K = getRini(obj)
      K = slra_mex_obj('getRini', obj.problem);
    end
    function m = getM(obj)
      m = slra_mex_obj('getM', obj.problem);
    end
    function f = func(obj, K)
      f = slra_mex_obj('func', obj.problem, K);
    end
    function G = grad(obj, K)
      G = slra_mex_obj('grad', obj.problem, K);
    end
    function ph = getPh(obj, K)
      ph = slra_mex_obj('getPh', obj.problem, K);
    end
  end
end
