"""Reads the networks that planners and researchers have. A format's library loads only when it is needed."""

from pipeline.readers.detect import native_document, read_network
from pipeline.readers.formats.topohub_networks import SNDLIB_NAMES, sndlib_network
from pipeline.readers.text.options import ReadOptions

__all__ = ["SNDLIB_NAMES", "ReadOptions", "native_document", "read_network", "sndlib_network"]
