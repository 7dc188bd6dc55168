"""What is searched: the movable trains, the limits on them and the objective, as rows."""
