"""Reads the networks that planners and researchers have. A format's library loads only when it is needed."""

from pipeline.readers.detect import json_object, native_document, read_demands, read_network
from pipeline.readers.formats.topohub_networks import SNDLIB_NAMES, sndlib_network
from pipeline.readers.text.options import ReadOptions

__all__ = [
    "SNDLIB_NAMES",
    "ReadOptions",
    "json_object",
    "native_document",
    "read_demands",
    "read_network",
    "sndlib_network",
]
