"""Files and other programs' objects, read into the model and written from it."""
