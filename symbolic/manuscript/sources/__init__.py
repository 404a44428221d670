"""From a manuscript's files to its blocks: prose and displays, each with its place and scope."""

from symbolic.manuscript.sources.blocks import Display, Manuscript, Prose, Scope
from symbolic.manuscript.sources.formats import manuscript_in, one_display

__all__ = ["Display", "Manuscript", "Prose", "Scope", "manuscript_in", "one_display"]
