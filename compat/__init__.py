"""The interface of the original SLRA package."""

from .approximate import Mslra, slra
from .certified import nearest_psd_toeplitz, solve_global
from .divisors import (
    g_ini,
    gcd_cofe,
    gcd_nls,
    gcd_nls_complex,
    gcd_nls_evaluate,
    gcd_syl,
    gini_full_3,
    h_ini_mp,
    lsdivmult,
)
from .factorized import reg_slra
from .general import Mslra_ext, misfit_ext, slra_ext
from .grassmann import slra_ddlc, slra_fmincon, slra_grass, slra_mex_chp, slra_reg
from .handles import slra_mex_obj
from .helpers import R2th, blkhank, lra, mult_mat, multmat, s2s
from .identification import ident, misfit
from .old_structure import s_old2s
from .stls import tls
from .system_helpers import h2ss, m2c
from .tensors import decompose_symmetric

__all__ = [
    "Mslra",
    "Mslra_ext",
    "R2th",
    "blkhank",
    "decompose_symmetric",
    "g_ini",
    "gcd_cofe",
    "gcd_nls",
    "gcd_nls_complex",
    "gcd_nls_evaluate",
    "gcd_syl",
    "gini_full_3",
    "h2ss",
    "h_ini_mp",
    "ident",
    "lra",
    "lsdivmult",
    "m2c",
    "misfit",
    "misfit_ext",
    "mult_mat",
    "multmat",
    "nearest_psd_toeplitz",
    "reg_slra",
    "s2s",
    "s_old2s",
    "slra",
    "slra_ddlc",
    "slra_ext",
    "slra_fmincon",
    "slra_grass",
    "slra_mex_chp",
    "slra_mex_obj",
    "slra_reg",
    "solve_global",
    "tls",
]
