"""What is derived from a project to find things in it. Nothing here changes a train."""
