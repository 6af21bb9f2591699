"""Which observation flags say that a figure is not for publication."""

import re

EUROSTAT_LETTERS = "bcdefimnprsuvxz"
_EUROSTAT_FLAGS = re.compile(f"[{EUROSTAT_LETTERS}]{{1,5}}")


def is_confidential(flag: str) -> bool:
    """Whether Eurostat's flags have c, or after @ or | a confidentiality status other than free."""
    observed, *status = re.split("[@|]", flag.casefold().replace(" ", "").lstrip(":"))
    is_flagged = "c" in observed and bool(_EUROSTAT_FLAGS.fullmatch(observed))
    return is_flagged or any(code not in ("", "f") for code in status)
