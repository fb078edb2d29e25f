"""A firm's logo. Only its pixels are kept: no byte of an upload reaches a report or a page."""

import io
from typing import TYPE_CHECKING

from ..data.uploads import store_upload, upload_path, why_absent
from ..errors import Fix, InputError

if TYPE_CHECKING:
    from PIL.Image import Image

FIELD = "present.logo"
MOST_BYTES, MOST_PIXELS, LONGEST_SIDE = 10_000_000, 25_000_000, 1200
_FORMATS = ("PNG", "JPEG", "WEBP", "GIF")
_TOO_MANY = f"The logo has over {MOST_PIXELS // 10**6} million pixels. Save a smaller copy."
_REMOVE = Fix("Do without the logo", {FIELD: None})


def store_logo(content: bytes) -> str:
    """Keeps the image as a new PNG, and returns the hash by which a study names it."""
    image = _rewritten(content)
    try:
        return store_upload(image)
    except InputError as error:
        raise InputError(error.message, FIELD) from error


def logo_of(digest: str) -> bytes:
    """A PNG written afresh, since a study may name any upload."""
    try:
        with upload_path(digest).open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except (OSError, InputError):
        raise InputError(
            why_absent("The logo is not on this computer. Upload it again."), FIELD, [_REMOVE]
        ) from None
    try:
        return _rewritten(content)
    except InputError as error:
        raise InputError(error.message, FIELD, [_REMOVE]) from None


def _rewritten(content: bytes) -> bytes:
    from PIL import Image, UnidentifiedImageError

    if not content:
        raise InputError("The logo's file is empty.", FIELD)
    if len(content) > MOST_BYTES:
        raise InputError(f"The logo is over {MOST_BYTES // 10**6} MB. Save a smaller copy.", FIELD)
    try:
        pixels = _decoded(content)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise InputError(_TOO_MANY, FIELD) from None
    except UnidentifiedImageError:
        is_svg = b"<svg" in content[:4096].lower()
        cause = "An SVG cannot be the logo" if is_svg else "The logo is not an image that can be read"
        raise InputError(f"{cause}. Save it as PNG, JPEG, WebP or GIF.", FIELD) from None
    except (OSError, ValueError, SyntaxError, EOFError):  # Pillow's words for a broken file
        raise InputError("The logo's file is damaged or cut short. Save it again.", FIELD) from None
    written = io.BytesIO()
    Image.frombytes("RGBA", pixels.size, pixels.tobytes()).save(written, "PNG")
    return written.getvalue()


def _decoded(content: bytes) -> "Image":
    """The first frame, upright and no larger than print needs."""
    from PIL import Image, ImageOps

    with Image.open(io.BytesIO(content), formats=_FORMATS) as image:
        if image.width * image.height > MOST_PIXELS:
            raise InputError(_TOO_MANY, FIELD)
        upright = ImageOps.exif_transpose(image)
    if upright.mode.startswith("I"):  # Converted as they are, 16-bit greys would be clipped to white.
        upright = upright.point(lambda level: level / 257)
    upright = upright.convert("RGBA")
    upright.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    return upright
