"""The HTML report and the PDF certificate, which are built from the same blocks."""
