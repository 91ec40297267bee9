"""From the sheets of a workbook to cells."""
