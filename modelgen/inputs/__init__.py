"""Users' files in, a project out. All tolerance of messy files lives here."""
