"""This package assigns trips to trains, and works out what their journeys take."""
