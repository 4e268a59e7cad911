"""Reads the networks that planners and researchers have. A format's library loads only when it is needed."""

from pipeline.readers.formats import native_document, read_network
from pipeline.readers.options import ReadOptions
from pipeline.readers.packaged import SNDLIB_NAMES, sndlib_network

__all__ = ["SNDLIB_NAMES", "ReadOptions", "native_document", "read_network", "sndlib_network"]
