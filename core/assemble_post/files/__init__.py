"""Files as bytes: opening, decompressing, and writing them whole or not at all."""
