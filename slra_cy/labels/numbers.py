"""Numbers as text."""

import math


def measured(value: float, error: float) -> str:
    """To the second digit of its error, or to ten digits."""
    if not math.isfinite(value) or math.isnan(error):
        return f"{value:.6g}"
    if not 1e-10 * abs(value) < error:
        return f"{value:.10g}" if error else f"{value:.6g}"
    if not abs(value) > error:
        return f"{value:.2g} ± {error:.2g}"
    digits = 2 + math.floor(math.log10(abs(value))) - math.floor(math.log10(error))
    return f"{value:#.{digits}g}".rstrip(".") + f" ± {error:.2g}"
