"""These are small parts that several views share."""
