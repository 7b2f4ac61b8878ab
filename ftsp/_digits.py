"""Rounding a rate for print."""

_MOST_DIGITS = 12  # beyond these, floating point has errors of its own


def significant(value: float, digits: int) -> str:
    """The value to that many digits, or to as many more as show that it is under 1: 0.99996 is not certainty."""
    texts = (f"{value:.{more}g}" for more in range(digits, _MOST_DIGITS + 1))
    return next((text for text in texts if text != "1" or value >= 1), "1")


def percent(share: float) -> str:
    """Rounding never turns a few runs into none, or nearly all into all."""
    if 0.9999 < share < 1:
        return "over 99.99%"
    return f"{share:.2%}" if 0.995 < share < 1 else f"{share:.0%}" if share > 0.095 else f"{100 * share:.2g}%"
