"""One module for each input format. Modules that start with _ are shared by them."""
