"""This is the second job: finding what a sheet's rows and columns are, to draft its trains."""
