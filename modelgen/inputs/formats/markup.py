"""XML that refers to nothing outside itself."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from modelgen.errors import InputError
from modelgen.messages import msg
from modelgen.messages.causes import cause


def parse_xml(text: str, path: Path, root: str) -> Element:
    """The tree, with tags stripped of their prefixes, which exporters often leave undeclared."""

    def refuse(*_: object) -> None:
        raise InputError(path, None, msg("input.links_elsewhere"))

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, attributes: builder.start(tag.rpartition(":")[2], attributes)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = refuse
    try:
        parser.Parse(re.sub(r"^\s*<\?xml.*?\?>", "", text), True)
    except expat.ExpatError as error:
        raise InputError(path, None, msg("input.vector_unreadable", reason=cause(error))) from None
    tree = builder.close()
    if tree.tag != root:
        raise InputError(path, None, msg("input.vector_format"))
    return tree
