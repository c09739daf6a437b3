"""The one text layer: from bytes, however they were saved, to cells, tables and matrices."""
