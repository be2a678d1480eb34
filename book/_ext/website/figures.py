"""Figures on the site: their numbers, and a drawing for each screen and each theme."""

import colorsys
import re
from hashlib import sha256
from html import escape
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

SVG = "http://www.w3.org/2000/svg"
PIXELS_PER_POINT = 1.45  # so that a figure's 10 pt labels are a little smaller than the text
PAGE, INK = 0.07, 0.86  # the lightness of the dark theme's background and text
ElementTree.register_namespace("", SVG)
ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")


def number_by_page(app: Sphinx, env: Any) -> list[str]:
    """Number figures outside the chapters 0.1 or R.1, since a bare 1 would be the paper's."""
    counts = {"0": 0, "R": 0}
    for page, kinds in env.toc_fignumbers.items():
        part = "0" if page == app.config.root_doc else "R"
        for name, number in kinds.get("figure", {}).items():
            if len(number) == 1:
                counts[part] += 1
                kinds["figure"][name] = (part, counts[part])
    return []


def for_dark_page(colour: str) -> str:
    """Return a colour that stands out from a dark page as this one does from white."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*(c / 255 for c in bytes.fromhex(colour[1:])))
    if saturation < 0.15 or lightness > 0.85:  # greys and pale fills swap ends
        lightness = INK + (PAGE - INK) * lightness
    else:  # a hue keeps its name, so the text can still say "the blue curve"
        lightness, saturation = max(lightness, 0.5), min(saturation, 0.75)
    rgb = colorsys.hls_to_rgb(hue, lightness, saturation)
    return "#" + bytes(round(255 * c) for c in rgb).hex()


def darken(element: ElementTree.Element) -> None:
    """Recolour a drawing in place. Pixels, and marks that lie on them, keep their colours."""
    if element.get("id", "").startswith("on-picture"):
        element.set("fill", "#000000")  # the default, which the root no longer gives
        return
    if element.tag == f"{{{SVG}}}svg":
        element.set("fill", "#000000")
    for key in {"style", "fill", "stroke"} & set(element.attrib):
        recoloured = re.sub(
            r"#[0-9a-fA-F]{6}\b", lambda m: for_dark_page(m[0]), element.attrib[key]
        )
        element.set(key, recoloured)
    for child in element:
        darken(child)


class Figures(SphinxPostTransform):
    """Offer each SVG in both themes and both widths, and name each interactive figure."""

    default_priority = 150  # after MyST-NB has chosen among the MIME types
    formats = ("html",)

    def run(self, **kwargs: Any) -> None:
        for image in list(self.document.findall(nodes.image)):
            if image["uri"].endswith(".svg"):
                html = self.pictures(image["uri"], image.get("alt", ""))
                image.replace_self(nodes.raw("", html, format="html"))
        for cell in self.document.findall(nodes.container):
            alt = cell.get("cell_metadata", {}).get("mystnb", {}).get("image", {}).get("alt")
            for output in list(cell.findall(nodes.raw)) if alt else ():
                if "text_html" in output["classes"]:
                    group = f'<div role="group" aria-label="{escape(alt)}">{output.astext()}</div>'
                    output[:] = [nodes.Text(group)]

    def pictures(self, file: str, alt: str) -> str:
        """Return one <picture> for each theme. A browser fetches only the drawing that it shows."""
        wide = narrow = ElementTree.parse(Path(self.env.srcdir, file)).getroot()
        classes = "drawing"
        if (inner := wide.find(f"{{{SVG}}}metadata[@id='narrow']")) is not None:
            wide.remove(inner)
            narrow = ElementTree.fromstring(inner.text or "")
            classes += " stacked" * (inner.get("class") == "stacked")
        html = ""
        for theme in ("light", "dark"):
            for drawing in {wide, narrow} if theme == "dark" else ():
                darken(drawing)
            html += (
                f'<picture class="{classes} {theme}">'
                f'<source media="(max-width: 600px)" srcset={self.publish(narrow)}>'
                f'<img class="dark-light" loading="lazy" alt="{escape(alt)}" '
                f"src={self.publish(wide)}></picture>"
            )
        return html

    def publish(self, drawing: ElementTree.Element) -> str:
        """Write a drawing into the site, and return its address and size as HTML."""
        text = ElementTree.tostring(drawing, encoding="unicode")
        data = " ".join(filter(None, map(str.strip, text.split("\n")))).encode()
        file = Path(self.app.outdir, "_images", sha256(data).hexdigest()[:16] + ".svg")
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(data)
        width, height = (float(n) * PIXELS_PER_POINT for n in drawing.attrib["viewBox"].split()[2:])
        up = "../" * self.env.docname.count("/")
        return f'"{up}_images/{file.name}" width="{width:.0f}" height="{height:.0f}"'
