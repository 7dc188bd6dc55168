"""Pictures and reports, for files and printers."""
