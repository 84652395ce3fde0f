"""The files that the commands write, apart from the PDF."""
