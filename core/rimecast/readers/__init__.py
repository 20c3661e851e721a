"""The one reader that upload, `inspect` and `import` share."""

from rimecast.readers.options import ReadOptions
from rimecast.readers.plain import UNIT_CHOICES, preview, read, read_periods, read_table
from rimecast.readers.reading import Preview, Reading

__all__ = ["UNIT_CHOICES", "Preview", "ReadOptions", "Reading", "preview", "read", "read_periods", "read_table"]
