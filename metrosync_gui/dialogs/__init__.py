"""These are the dialogs. Each checks its input and stays open on a mistake."""
