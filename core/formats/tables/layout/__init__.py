"""The second job: what a sheet's rows and columns are, which gives a draft of its trains."""
