"""Tables of samples in text files, as instruments and spreadsheets write them."""

from bitband.readers._text.reader import read_text

__all__ = ["read_text"]
