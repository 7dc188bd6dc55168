"""This package makes pictures and reports, for files and printers."""
