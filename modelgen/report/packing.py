"""Text that a page holds compressed, and ``page.js`` opens on demand, so that a large report is quick to open."""

import base64
import zlib


def packed(text: str) -> str:
    return base64.b64encode(zlib.compress(text.encode(), 3)).decode()
