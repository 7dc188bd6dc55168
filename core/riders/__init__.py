"""Riders: trips assigned to trains, their journey times, and what those cost the search."""
