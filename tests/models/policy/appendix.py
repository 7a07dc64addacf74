"""The appendix of Dresch and Goldberg (1973), equation by equation, with explicit inverses.

It shares no code with the product. Names are the paper's. National industries come first.
"""

import numpy as np
from numpy import diag
from numpy.linalg import inv

CRITERIA = ("employment", "gdp", "government_surplus", "net_tax_revenue", "labour_income")


class Appendix:
    """A random economy of n national and l local industries in r regions.

    Y[3] is transfer consumption, Y[4] investment, and Y[5] and Y[6] are government's.
    """

    def __init__(self, seed, n=3, local=2, r=3):
        rng = np.random.default_rng(seed)
        self.n, self.nn, self.r = n, (nn := n + local), r
        self.I = np.eye(nn)
        self.A = rng.dirichlet(np.ones(nn), nn).T * rng.uniform(0.2, 0.5, nn)
        self.imports = rng.uniform(0, 0.1, nn)
        self.V = 1 - self.A.sum(axis=0) - self.imports
        self.C = rng.dirichlet(np.ones(nn))
        self.TB, self.KD, self.TC = rng.uniform(0.05, 0.3, (3, nn))
        self.SL = rng.uniform(0.4, 0.9, nn)
        self.tl, self.tk, self.sl, self.sk, self.st = rng.uniform(0.05, 0.3, 5).tolist()
        self.tr = float(rng.uniform(50, 100))
        self.Y = {3: (1 - self.st) * self.tr * self.C} | {i: rng.uniform(10, 100, nn) for i in (4, 5, 6)}
        self.E = rng.uniform(1, 10, nn)
        self.O = rng.dirichlet(np.ones(4), nn).T
        self.materials, self.U, self.K = (rng.uniform(0, 1, (rows, nn)) for rows in (2, 2, nn))
        self.DN = rng.dirichlet(np.ones(r), n)
        self.D2, self.D3 = rng.dirichlet(np.ones(r), 2)
        self.D = {3: np.tile(self.D3, (local, 1))} | {i: rng.dirichlet(np.ones(r), local) for i in (4, 5, 6)}

    @property
    def net(self):
        return diag(self.V) @ (self.I - diag(self.TB)) @ (self.I - diag(self.KD))

    @property
    def labour(self):
        return self.net @ self.SL

    @property
    def capital(self):
        return self.net @ (self.I - diag(self.SL)) @ (1 - self.TC)

    @property
    def B(self):
        """Equation 3.9."""
        bold_c = np.tile(self.C[:, None], self.nn)
        M = (1 - self.sl) * (1 - self.tl) * bold_c @ diag(self.labour)
        M += (1 - self.sk) * (1 - self.tk) * bold_c @ diag(self.capital)
        return inv(self.I - inv(self.I - self.A) @ M) @ inv(self.I - self.A)

    @property
    def X(self):
        return self.B @ sum(self.Y.values())

    def per_output(self):
        """The rows of table I-2 that are a vector times X."""
        return {
            "output": np.ones(self.nn),
            "value_added": self.V,
            "depreciation": diag(self.V) @ (self.I - diag(self.TB)) @ self.KD,
            "labour_income": self.labour,
            "capital_income": self.capital,
            "indirect_taxes": diag(self.V) @ self.TB,
            "corporate_tax": self.net @ (self.I - diag(self.SL)) @ self.TC,
            "employment": self.E,
            "capital_by_user": self.K.sum(axis=0),
        }

    @property
    def revenue(self):
        """Equation 3.11."""
        rows = self.per_output()
        return rows["indirect_taxes"] + rows["corporate_tax"] + self.tk * self.capital + self.tl * self.labour

    def p(self, criterion, j, dYj, i):
        """Equations 3.10 and 3.12 to 3.14."""
        Yi, B, one = self.Y[i], self.B, np.ones(self.nn)
        if criterion in ("employment", "gdp", "labour_income"):
            E = {"employment": self.E, "gdp": self.V, "labour_income": self.labour}[criterion]
            return (E @ B @ dYj) / (E @ B @ Yi)
        FN = one @ dYj / (1 - self.st) if j == 3 else 0
        FD = one @ Yi / (1 - self.st) if i == 3 else 0
        above = self.revenue @ B - one * (criterion == "government_surplus" and j > 4)
        below = self.revenue @ B - one * (criterion == "government_surplus" and i > 4)
        return (above @ dYj - FN) / (below @ Yi - FD)

    def regional(self, X, Y):
        """Equations 4.1 to 4.7: X^NR above X^LR, for outputs X and exogenous demands Y, or their changes."""
        N, L = slice(self.n), slice(self.n, None)
        CL, IL, spent = self.C[L, None], np.eye(self.nn - self.n), (1 - self.sl) * (1 - self.tl)
        XNR = diag(X[N]) @ self.DN
        XLNR = self.A[L, N] @ XNR
        exogenous = sum(diag(Y[i][L]) @ self.D[i] for i in Y)
        Y2 = (1 - self.sk) * (1 - self.tk) * (X @ self.capital) * self.C
        Y2LR = diag(Y2[L]) @ np.tile(self.D2, (len(CL), 1))
        Y1N = spent * np.tile(CL, self.n) @ diag(self.labour[N]) @ XNR
        MM = spent * np.tile(CL, len(CL)) @ diag(self.labour[L])
        LL = inv(IL - self.A[L, L])
        return np.vstack([XNR, inv(IL - LL @ MM) @ LL @ (Y1N + Y2LR + exogenous + XLNR)])

    def regional_outputs(self, X, Y):
        """Table II-2 by (measure, item), each a vector over regions. Their sums are table I-2."""
        XR, codes = self.regional(X, Y), [f"i{k}" for k in range(self.nn)]
        N, L = slice(self.n), slice(self.n, None)
        out = {}
        for name, row in self.per_output().items():
            out[name, None] = row @ XR
            out |= {(name, code): values for code, values in zip(codes, diag(row) @ XR, strict=True)}
        matrices = {"occupations": self.O @ diag(self.E), "materials": self.materials, "effluents": self.U}
        for name, matrix in (matrices | {"capital_by_producer": self.K}).items():
            out |= {(name, f"k{k}"): values for k, values in enumerate(matrix @ XR)}
        ZL, ZN, zk = self.labour[L] @ XR[L], self.labour[N] @ XR[N], X @ self.capital
        transfers = self.D3 * (Y[3].sum() / (1 - self.st) if 3 in Y else 0)
        consumption = {
            "labour-local": (1 - self.sl) * (1 - self.tl) * ZL,
            "labour-national": (1 - self.sl) * (1 - self.tl) * ZN,
            "capital": (1 - self.sk) * (1 - self.tk) * zk * self.D2,
            "transfer": (1 - self.st) * transfers,
        }
        for item, values in consumption.items():
            out["consumption", item], out["local_consumption", item] = values, self.C[L].sum() * values
        out |= {("local_demand", f"Y{i}"): Y[i][L] @ self.D[i] for i in Y if i > 3}
        personal = {"labour_tax": self.tl * (ZL + ZN), "capital_tax": self.tk * zk * self.D2}
        gross = out["indirect_taxes", None] + out["corporate_tax", None] + sum(personal.values())
        return out | {
            **{("tax_revenue", item): values for item, values in personal.items()},
            ("gdp", None): self.V @ XR,
            ("imports", None): self.imports @ XR,
            ("capital_income_received", None): zk * self.D2,
            ("saving", "labour"): self.sl * (1 - self.tl) * (ZL + ZN),
            ("saving", "capital"): self.sk * (1 - self.tk) * zk * self.D2,
            ("saving", "transfer"): self.st * transfers,
            ("tax_revenue", None): gross,
            ("transfers", None): transfers,
            ("net_tax_revenue", None): gross - transfers,
        }
