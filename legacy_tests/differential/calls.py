"""Random calls of every legacy function, each as one line of Octave."""

from typing import NamedTuple

import numpy as np
from scipy import signal

from slra_cy.compat.bridge.table import OUTPUTS
from slra_cy.structures import MosaicHankel

METHODS = ["l", "ll", "ls", "lx", "p", "ps", "pu", "q", "qb", "q2", "qp", "qf", "qx", "n", "nn", "n2", "nr"]


class Case(NamedTuple):
    """`group` is the method's first letter, "pu", "gcd", or "other" for what has no such path."""

    group: str
    code: str


class Code(str):
    """Octave's text, as it stands."""


def literal(value):
    if isinstance(value, str):
        return value if isinstance(value, Code) else f"'{value}'"
    if isinstance(value, dict):
        return "struct(" + ", ".join(f"'{key}', {{{literal(item)}}}" for key, item in value.items()) + ")"
    if isinstance(value, list):
        return "{" + ", ".join(map(literal, value)) + "}"
    array = np.asarray([] if value is None else value)
    if np.iscomplexobj(array):
        return f"complex({literal(array.real)}, {literal(array.imag)})"
    numbers = "[" + ";".join(map(repr, array.astype(float).ravel("F").tolist())) + "]"
    return numbers if array.ndim < 2 else f"reshape({numbers},{list(array.shape)})"


def call(group, name, *arguments, outputs=None):
    names = ", ".join(f"o{k}" for k in range(outputs or len(OUTPUTS[name])))
    return Case(group, f"[{names}] = {name}({', '.join(map(literal, arguments))});")


class Draw:
    """Each public method but `case` draws a call of one family."""

    def __init__(self, seed, number):
        self.rng = np.random.default_rng([seed, number])

    def case(self):
        shares = {
            self.slra: 38,
            self.relative: 7,
            self.handle: 3,
            self.general: 4,
            self.ident: 13,
            self.misfit: 5,
            self.gcd: 20,
            self.gcd_start: 4,
            self.helper: 6,
        }
        return list(shares)[self.rng.choice(len(shares), p=np.array(list(shares.values())) / 100)]()

    def _between(self, low, high):
        return int(self.rng.integers(low, high + 1))

    def _one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def _often(self, share):
        return self.rng.random() < share

    def _normal(self, *shape):
        return self.rng.standard_normal(shape)

    def _noise(self):
        return 10 ** self.rng.uniform(-3, -0.3)

    def _odd(self, value, share=0.15):
        """Now and then as a row, in another type, or with an imaginary part that rounding has left."""
        if not self._often(share):
            return value
        array = np.asarray(value)
        kinds = ["{}.'"] * (array.ndim < 2) + ["odd(single({}))"] + ["odd(sparse({}))"] * (array.ndim < 3)
        if np.isfinite(array).all() and not np.iscomplexobj(array):
            kinds += (
                ["odd(int32({}))", "odd(uint8({}))"] if (array % 1 == 0).all() else ["({} * (1 + 1e-17i))"]
            )
            kinds += ["odd(logical({}))"] * bool(np.isin(array, [0, 1]).all())
        return Code(self._one_of(*kinds).format(literal(value)))

    def _denominator(self, order):
        pairs = self.rng.uniform(0.6, 1, order // 2) * np.exp(1j * self.rng.uniform(0.1, 3, order // 2))
        return np.poly([*pairs, *pairs.conj(), *self.rng.uniform(-0.9, 1, order % 2)]).real

    def _problem(self):
        """p, s and r: a mosaic whose block rows are noisy, filtered copies of one sum of exponentials."""
        q, N, order = self._one_of(1, 1, 1, 2, 3), self._one_of(1, 1, 2), self._between(1, 4)
        m = np.array([order + 1] if q == 1 else [self._between(1, 3) for _ in range(q)])
        n, order = self.rng.integers(15, 45, N), min(order, m.sum() - 1)
        denominator, filters, blocks = self._denominator(order), self._normal(q, 2), []
        for width in n:
            series = signal.lfilter(self._normal(order), denominator, np.eye(1, width + 6)[0])
            blocks += [
                np.convolve(series, taps, "valid")[: width + k - 1]
                for k, taps in zip(m, filters, strict=True)
            ]
        p = np.concatenate(blocks)
        p = (p / p.std() + self._noise() * self._normal(p.size)) * self._one_of(1, 1, 1, 0.01, 100)
        s, rows = {"m": m, "n": n}, m.sum()
        if N == 1 and self._often(0.3):
            del s["n"]
        if rows > 2 and self._often(0.1):
            rows -= self._between(0, 1)
            s["phi"] = self._normal(rows, m.sum())
        if self._often(0.35):
            s["w"] = self.rng.uniform(0.2, 5, self._one_of(q, q * N, p.size, p.size))
            if s["w"].size > 1 and self._often(0.4):
                s["w"][self.rng.integers(s["w"].size)] = np.inf
        if self._often(0.12):
            p[self.rng.choice(p.size, self._between(1, 3))] = np.nan
        return p, s, rows - (2 if q > 2 and rows > 3 and self._often(0.4) else 1)

    def _options(self, methods=METHODS):
        """The method's group, and options that every iteration takes."""
        opt = {"method": self._one_of(*methods)} if self._often(0.7) else {}
        extras = {
            "maxiter": self._one_of(0, 3, 30, 500),
            "epsrel": self._one_of(1e-3, 1e-9),
            "epsgrad": self._one_of(1e-3, 1e-9),
            "ls_correction": 1,
            "disp": self._one_of("off", "iter", "final", 0, 1, "on"),
            "unheard_of": self._one_of([1, "a"], Code("@sin"), None),
        }
        opt |= {name: value for name, value in extras.items() if self._often(0.1)}
        group = "pu" if opt.get("method") == "pu" else opt.get("method", "l")[0]
        if "method" not in opt and self._often(0.1):
            opt["method"] = self._one_of(1, "x", "", None, ["q"])
        return group, {name: self._odd(v) if isinstance(v, int) else v for name, v in opt.items()}

    def slra(self):
        (p, s, r), (group, opt) = self._problem(), self._options()
        rows = len(s["phi"]) if "phi" in s else s["m"].sum()
        if self._often(0.15):
            opt["Rini"] = self._odd(self._normal(rows - r, rows))
        if r > 1 and self._often(0.1):
            opt["psi"] = self._normal(self._between(rows - r + 1, rows), rows)
        if group[0] == "p" and self._often(0.3):
            opt["avoid_xi"] = self._odd(1)
        if self._often(0.03):
            p = Code(f"odd(int16({literal(np.nan_to_num(100 * p / np.nanstd(p)))}))")
        odd = {name: self._odd(value, 0.07) for name, value in s.items()}
        return call(group, "slra", p if isinstance(p, Code) else self._odd(p), odd, self._odd(r, 0.07), opt)

    def relative(self):
        p, s, r = self._problem()
        name = self._one_of(
            "Mslra", "reg_slra", "slra_mex_chp", "slra_ddlc", "slra_grass", "slra_fmincon", "slra_reg"
        )
        if name == "Mslra":
            rows = len(s["phi"]) if "phi" in s else s["m"].sum()
            return call("other", name, p, s, self._odd(self._normal(rows - r, rows)), np.eye(rows))
        opt = {"disp": "off", "maxiter": 100, "Display": "off"}
        if name == "reg_slra":
            s["tts"] = MosaicHankel(s["m"], s.get("n")).indices(p.size) + 1
        return call({"slra_mex_chp": "l", "slra_ddlc": "p"}.get(name, "other"), name, p, s, r, opt)

    def handle(self):
        p, s, r = self._problem()
        s.setdefault("n", (p.size - s["m"].sum()) // len(s["m"]) + 1)
        rows = len(s["phi"]) if "phi" in s else s["m"].sum()
        R, E = self._normal(2, rows - r, rows)
        group, opt = self._options()
        operands = {"func": [R], "grad": [R], "getPh": [R], "mhess": [R, E], "getM": [], "optimize": [opt]}
        command = self._one_of(*operands)
        use = call("", "slra_mex_obj", command, Code("o"), *operands[command], outputs=1)
        new = call("", "slra_mex_obj", "new", np.nan_to_num(p), s, r, outputs=1)
        code = f"{new.code} o = o0; {use.code} slra_mex_obj('delete', o);"
        return Case(group if command == "optimize" else "other", code)

    def general(self):
        p, s, r = self._problem()
        tts, rows = MosaicHankel(s["m"], s.get("n")).indices(p.size) + 1, s["m"].sum()
        w = self._one_of(None, np.ones(p.size), *self.rng.uniform(0.2, 5, (3, p.size)))
        name = self._one_of("Mslra_ext", "misfit_ext", "slra_ext")
        if name == "slra_ext":
            opt = {"Display": "off", "method": self._one_of("reg", "fmincon")}
            return call("other", name, tts, p, rows - 1, w, None, None, None, opt)
        if self._often(0.8):  # Under Octave the original evaluates only data with a gap.
            p[self.rng.integers(p.size)] = np.nan
        return call("other", name, self._normal(1, rows), self._odd(tts), self._odd(p), w)

    def _experiments(self):
        """w, the number of inputs, the lag, and options that describe the data."""
        m, outputs, lag = self._one_of((0, 1), (1, 1), (1, 1), (2, 1), (1, 2)) + (self._between(1, 3),)
        filters = [(self._normal(max(m, 1), lag + 1), self._denominator(lag)) for _ in range(outputs)]
        form, noise, records = self._one_of("matrix", "matrix", "array", "cell"), self._noise(), []
        for k in range(1 if form == "matrix" else 2):
            u = self._normal(m, 60 + 7 * k * (form == "cell"))
            drive = u if m else np.eye(1, u.shape[1])
            y = [sum(signal.lfilter(b, a, x) for b, x in zip(top, drive, strict=True)) for top, a in filters]
            w = np.vstack([u, y]).T
            records.append(w + noise * w.std(axis=0) * self._normal(*w.shape))
        if self._often(0.12):
            records[0][self.rng.integers(60), -1] = np.nan
        opt = {}
        if m and self._often(0.3):
            opt["exct"] = self._odd(np.arange(1, m + 1))
        if m and self._often(0.15):
            opt["wini"] = 0
        if self._often(0.1):
            opt["v"] = self.rng.uniform(0.2, 5, m + outputs)
        w = (
            records
            if form == "cell"
            else self._odd(np.dstack(records) if form == "array" else records[0], 0.1)
        )
        return w, m, outputs, lag, opt

    def ident(self):
        (w, m, outputs, lag, opt), (group, more) = (
            self._experiments(),
            self._options(METHODS[:8] + ["l", "p", "n"]),
        )
        if m and outputs == 1 and self._often(0.15):
            A = np.eye(lag, k=-1)
            A[0] = -self._denominator(lag)[1:]
            matrices = ", ".join(
                map(literal, [A, self._normal(lag, m), self._normal(1, lag), self._normal(1, m)])
            )
            opt["sys0"] = Code(f"ss({matrices}{self._one_of('', ', 1', ', -1', ', 0.1')})")
        if self._often(0.15):
            opt["ss"] = self._odd(0)
        return call(group, "ident", w, self._odd(m, 0.05), self._odd(lag, 0.05), opt | more)

    def misfit(self):
        w, m, outputs, lag, opt = self._experiments()
        kernel = self._normal(outputs, (m + outputs) * (lag + 1))
        if self._often(0.15):
            kernel[:, -1] = 0
        return call("other", "misfit", w, self._odd(kernel), opt)

    def _polynomials(self, is_complex=False, count=None):
        def draw(size):
            return self._normal(size) + (1j * self._normal(size) if is_complex else 0)

        d, noise = self._between(1, 4), self._noise()
        divisor = draw(d + 1)
        p = [np.convolve(divisor, draw(self._between(2, 6))) for _ in range(count or self._one_of(2, 2, 3))]
        p = [part + noise * draw(part.size) for part in p]
        return [np.round(20 * part) / 2 for part in p] if self._often(0.2) else p, d, divisor

    def gcd(self):
        name = self._one_of("gcd_nls", "gcd_cofe", "gcd_syl", "gcd_nls_complex")
        p, d, divisor = self._polynomials(name == "gcd_nls_complex")
        v = [self.rng.uniform(0.2, 5, part.size) for part in p] if self._often(0.1) else None
        opt = {"disp": "off"} | ({"maxiter": self._one_of(30, 300)} if self._often(0.2) else {})
        if name in ("gcd_nls", "gcd_nls_complex") and self._often(0.15):
            opt["hini"] = divisor
        return call("gcd", name, [self._odd(part, 0.04) for part in p], v, self._odd(d, 0.05), opt)

    def gcd_start(self):
        name = self._one_of("g_ini", "gini_full_3", "lsdivmult", "h_ini_mp", "gcd_nls_evaluate")
        p, d, _ = self._polynomials(count=3 * (name == "gini_full_3"))
        arguments = {
            "g_ini": (p, d),
            "gini_full_3": (*p, d),
            "lsdivmult": (p, d, self._normal(sum(part.size - d for part in p))),
            "h_ini_mp": (p, d, self._between(0, 4)),
            "gcd_nls_evaluate": (p, self._normal(d + 1, 3)),
        }
        return call("other", name, *arguments[name])

    def helper(self):
        a, b, c = (self._between(2, 4) for _ in range(3))
        gaps = np.where(self.rng.random((a + 1, 7)) < 0.05, np.nan, 0)
        arguments = {
            "blkhank": (
                self._odd(self._normal(*self._one_of((12,), (12, a), (a, 12), (a, b, 9)))),
                self._odd(c),
            ),
            "lra": (self._odd(self._normal(a + 1, 7) + gaps), self._odd(a - 1)),
            "mult_mat": (self._odd(self._normal(a - 1, b * c)), b, self._odd(a)),
            "multmat": (self._odd(self._normal(a)), self._odd(b)),
            "s2s": ({"m": np.array([a, b]), "n": np.array([c, 5])}, 2 * (a + b + c + 3)),
            "s_old2s": (np.array([[self._between(1, 4), a * b, a], [self._between(1, 4), c, 1]]), 20),
            "h2ss": (self._normal(*self._one_of((15,), (15, 2), (2, 2, 15))), self._one_of(None, a)),
            "R2th": (
                self._normal(a - 1, 4),
                self._normal(4, 9),
                self._normal((a - 1) * (5 - a) + 1 if c % 2 else 4 * a - 4, 4 * a - 4),
            ),
            "tls": (self._odd(self._normal(9, a)), self._normal(9, b - 1)),
            "m2c": (
                self.rng.random(),
                self._normal(9, a),
                self._normal(9, b),
                self._odd(a % 2),
                self._odd(c % 2),
            ),
        }
        name = self._one_of(*arguments)
        return call("other", name, *arguments[name])
