"""What the name of a net or a pin plainly says that it is."""

import re

_CLOCK = re.compile(r"(\w*(clk|clock)|(\w*_)?(ck|cp))(_?(in|[inbp]|\d+))*", re.IGNORECASE)
_RESET = re.compile(r"(\w*_|[ahnps]|sys)?(rst|reset|por)(_?(ni|in|[inbl]|\d+))*", re.IGNORECASE)
_TEST_MODE = re.compile(r"(\w*_)?((scan|test|dft)_?(mode|enable|en|se)|se|sce|tm)(_?[inb])?", re.IGNORECASE)
_POWER = re.compile(r"[ad]?(vdd|vcc|vpwr)([adp]?\d*|io|_?\dv\d+|_core)!?|vpb|vnw", re.IGNORECASE)
_GROUND = re.compile(r"[ad]?(vss|v?gnd)([adp]?\d*|io|_core)!?|vnb|vpw", re.IGNORECASE)


def is_clock(name: str) -> bool:
    return _CLOCK.fullmatch(name) is not None


def is_reset(name: str) -> bool:
    """
    >>> [is_reset(name) for name in ("rst_n", "wb_rst_i", "HRESETn", "first", "reset_count")]
    [True, True, True, False, False]
    """
    return _RESET.fullmatch(name) is not None


def is_test_mode(name: str) -> bool:
    return _TEST_MODE.fullmatch(name) is not None


def supply_level(name: str) -> bool | None:
    """None for a name that is no supply's."""
    return True if _POWER.fullmatch(name) else False if _GROUND.fullmatch(name) else None
