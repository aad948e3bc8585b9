"""A report as its reader sees it: text, tables and figures."""

from html.parser import HTMLParser

from tests.support import made
from wavetasks.report.ensemble import ensemble_page
from wavetasks.validation.judgement import validate_arrays


class Page(HTMLParser):
    """The tags, figure titles, links, text, table rows and listing of an HTML document."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.figures, self.links, self.rows = set(), [], [], []
        self.text, self.listing, self._open_tag = "", "", None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self._open_tag = tag
        self.tags.add(tag)
        self.figures += [value for name, value in attrs if name == "alt"]
        self.links += [value for name, value in attrs if name in ("src", "href")]
        if tag == "tr":
            self.rows.append([])
        elif tag in ("th", "td"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._open_tag = None

    def handle_data(self, data):
        self.text += data
        if self._open_tag in ("th", "td"):
            self.rows[-1][-1] += data
        elif self._open_tag == "pre":
            self.listing += data

    def row(self, first_cell):
        """Return the first row of any table that starts with this cell."""
        return next(row for row in self.rows if row[0] == first_cell)

    def fact(self, label):
        """Return the text beside a label in a table of two columns."""
        return self.row(label)[1]


def page_of(content):
    """Return the report of a recipe that is made and validated in memory."""
    ensemble, layers = made(content)
    return Page(ensemble_page(ensemble, validate_arrays(ensemble, layers)))
