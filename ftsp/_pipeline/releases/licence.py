"""A release's licence, as its SPDX identifier."""

from __future__ import annotations

import re
from contextlib import suppress

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from ftsp._errors import InputError
from ftsp._files import excerpt


def spdx_identifier(licence: str) -> str:
    """The identifier in its proper case. Catalogues take one licence from the list, and no expression."""
    if re.fullmatch(r"(?!licenseref)[-a-z0-9.]+", licence.strip(), re.I):
        with suppress(InvalidLicenseExpression):
            return canonicalize_license_expression(licence.strip())
    raise InputError(
        f"The licence {excerpt(licence)} is not an SPDX identifier. Under `release` in the config, "
        "give one from https://spdx.org/licenses, such as CC-BY-4.0, CC0-1.0 or MIT."
    )
