"""The paper's Algorithms 1 and 2 with dense matrices, formula for formula: slow, and independent of prutf."""

import numpy as np

TOL = 1e-9


def dense_path(y, r, modified, monotone=True, max_steps=60):
    """Return (event, lambda, change point, signs by change point, dual) for each step."""
    D = np.diff(np.eye(len(y)), r + 1, axis=0)
    m, r_b, r_a = len(D), int(np.ceil((r + 1) / 2)) - 1, (r + 1) // 2
    signs, left_at, lam, steps = {}, {}, np.inf, []  # keyed by the dual coordinate tau

    def solve():
        a, b = np.zeros(m), np.zeros(m)
        free = np.ones(m, bool)
        for tau, s in signs.items():
            free[tau - r_b : tau + r_a + 1] = False
            b[tau - r_b : tau + r_a + 1] = -s
        right = np.column_stack([y, D[~free].T @ -b[~free]])
        a[free], b[free] = np.linalg.lstsq(D[free].T, right, rcond=None)[0].T
        return a, b, free

    def next_join():
        a, b, free = solve()
        best = (0, None, None)
        for tau in range(r_b, m - r_a):
            for s in (-1, 1):
                if not free[tau - r_b : tau + r_a + 1].all() or abs(s + b[tau]) < TOL:
                    continue
                time = a[tau] / (s + b[tau])
                banned = tau in left_at and (not monotone or time > left_at[tau] * (1 - TOL))
                too_late = monotone and time > lam * (1 + TOL)
                if not banned and not too_late and time > max(best[0] * (1 + TOL), TOL):
                    best = (time, tau, s)
        return best

    def next_leave():
        a, b, _ = solve()
        best = (0, None)
        for tau, s in sorted(signs.items()):
            for i in range(tau - r_b, tau + 1):
                c, d = s * D[i] @ (y - D.T @ a), s * D[i] @ (D.T @ -b)
                if c < -TOL and d < -1e-13 and best[0] * (1 + TOL) < c / d < lam * (1 - TOL):
                    best = (c / d, tau)
        return best

    while len(steps) < max_steps:
        join, tau, s = next_join()
        while modified and tau is not None:
            before, after = [t for t in signs if t < tau], [t for t in signs if t > tau]
            twins = [t for t in (max(before, default=None), min(after, default=None)) if signs.get(t) == s]
            if not twins:
                break
            signs.update(dict.fromkeys(twins, 0))
            join, tau, s = next_join()
        leave, leaver = next_leave()
        if leave > join * (1 + TOL):
            event, lam, tau = "leave", leave, leaver
            left_at[tau] = lam
            del signs[tau]
        elif tau is None:
            break
        else:
            event, lam, signs[tau] = "join", join, s
        a, b, _ = solve()
        steps.append((event, lam, tau + r_a + 1, {t + r_a + 1: s for t, s in signs.items()}, a - lam * b))
    return steps
